"""A study as an experiment: its factors, its responses, and an analysis of each response."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from timberant.analysis.results import Results
from timberant.analysis.searches import SAME_OBJECTIVE, Search, measure_columns
from timberant.analysis.statistics_sections import LOG_CPU
from timberant.analysis.stats.anova import Analysis, analyse
from timberant.analysis.stats.design import Design
from timberant.analysis.treatments import (
    natural_order,
    setting_text,
    treatment_names,
    treatment_order,
    varying_settings,
)
from timberant.analysis.wording import count, listing
from timberant.store.records import PlannedSearch

_EFFORTS = ("cpu_seconds", LOG_CPU, "wall_seconds", "runs")
"""The responses that an infeasible search has too."""


@dataclass(frozen=True)
class Experiment:
    data: pd.DataFrame
    """A row for each search: the factors, and each response as it is analysed."""
    analyses: dict[str, Analysis]
    headline: list[str]
    """The responses that the summary shows."""
    notes: list[str]


def analyse_study(results: Results) -> Experiment:
    notes: list[str] = []
    factors, design = _factor_table(results, notes)
    values = _response_table(results)
    chosen = _known(results.options.get("responses"), list(values), "responses", notes)
    optional = ("wall_seconds", "runs", "mean_objective")
    usual = [name for name in values if name not in optional and values[name].notna().any()]
    responses = chosen or usual
    data = pd.concat([factors, values[responses]], axis=1)
    analyses = {name: _analyse(results, data, name, design) for name in responses}
    return Experiment(data, analyses, chosen or _headline(results, values, usual), notes)


def _analyse(results: Results, data: pd.DataFrame, response: str, design: Design) -> Analysis:
    absent = data[response].isna()
    present = data[~absent]
    instances, cases = present["instance"].nunique(), present["case"].nunique()
    crossed = len(present[["instance", "case"]].drop_duplicates()) == instances * cases
    if not crossed and "instance" in design.blocks and design.factors[0] != "case":
        factors = design.without(["case"]).factors
        design = Design(factors, ("problem",), pairing=design.pairing)
    by = [name for name in ("case", "instance") if name != design.factors[0]]
    analysis = analyse(data, response, design, by)
    if "problem" in design.blocks:
        analysis.notes.insert(
            0, "Not every instance has values under every case, so each such pair is a block."
        )
    if absent.any():
        left_out = [search for search, out in zip(results.searches, absent, strict=True) if out]
        analysis.notes.insert(0, _left_out(left_out, len(data), response))
    return analysis


def _left_out(searches: Sequence[Search], total: int, response: str) -> str:
    def reason(search: Search) -> str:
        if search.failed:
            return "failed"
        if not search.solved and response not in _EFFORTS:
            return "infeasible"
        if response.endswith("gap_percent") and search.gap_percent(search.result.objective) is None:
            return "with no known optimum, or one of 0"
        return "with no CPU time measured" if response == LOG_CPU else "with no such value"

    reasons = [f"{n:,} {why}" for why, n in Counter(map(reason, searches)).items()]
    treatments = [f"{name}: {n:,}" for name, n in Counter(s.treatment for s in searches).items()]
    return (
        f"Left out of {response} are {len(searches):,} of {count(total, 'search')}: "
        f"{listing(reasons)} ({listing(treatments)})."
    )


def _response_table(results: Results) -> pd.DataFrame:
    table, searches = results.table, results.searches
    values = pd.DataFrame({"objective": _without_rounding(table["objective"], searches)})
    gaps = [s.gap_percent(value) for s, value in zip(searches, values["objective"], strict=True)]
    values["gap_percent"] = pd.Series(gaps, dtype=float)
    for name in ("mean_objective", *measure_columns(searches).values()):
        values[name] = _without_rounding(table[name], searches)
    values.loc[np.array([not search.solved for search in searches], dtype=bool)] = np.nan
    efforts = table[["cpu_seconds", "wall_seconds", "runs"]].astype(float)
    efforts.insert(1, LOG_CPU, np.log(efforts["cpu_seconds"].where(efforts["cpu_seconds"] > 0)))
    efforts.loc[np.array([search.failed for search in searches], dtype=bool)] = np.nan
    return pd.concat([values.drop(columns=efforts.columns, errors="ignore"), efforts], axis=1)


def _without_rounding(column: pd.Series, searches: Sequence[Search]) -> np.ndarray:
    """Within a problem, make equal the values that differ only in how a sum was rounded."""
    values = column.to_numpy(float, copy=True)
    latest: dict[tuple[str, str], float] = defaultdict(lambda: math.nan)
    for row in np.argsort(values):
        problem = searches[row].plan.instance, searches[row].plan.case
        if math.isclose(values[row], latest[problem], rel_tol=SAME_OBJECTIVE):
            values[row] = latest[problem]
        latest[problem] = values[row]
    return values


def _headline(results: Results, values: pd.DataFrame, usual: list[str]) -> list[str]:
    """One response for quality and one for time."""
    gaps_everywhere = values["gap_percent"].count() == values["objective"].count()
    wanted = ["gap_percent" if gaps_everywhere else "objective", LOG_CPU]
    return [name for name in wanted if name in usual]


def _factor_table(results: Results, notes: list[str]) -> tuple[pd.DataFrame, Design]:
    plans = sorted(results.plans, key=treatment_order)
    settings = ["solver", "levels", *varying_settings(plans)]
    known = ["method", "treatment", "case", "instance", *settings]
    asked = _known(results.options.get("factors"), known, "factors", notes)
    asked = list(dict.fromkeys("method" if name == "treatment" else name for name in asked))
    apart = [name for name in asked if name in settings]
    columns = _treatment_columns(plans, apart)
    levels = [set(column) for column in columns.values()]
    if len(set(zip(*columns.values(), strict=True))) < math.prod(map(len, levels)):
        notes.append(
            f"Not every combination of {listing(list(columns))} was planned, so each one that "
            "was is a treatment of its own, under the factor method."
        )
        asked = ["method" if name in apart else name for name in asked]
        columns = _treatment_columns(plans, [])
    columns["instance"] = [plan.instance for plan in plans]
    columns["case"] = [plan.case for plan in plans]
    columns["problem"] = [f"{plan.instance} {plan.case}" for plan in plans]
    table = pd.DataFrame(
        {name: _categorical(name, values) for name, values in columns.items()},
        index=[plan.key for plan in plans],
    ).assign(replicate=[plan.replicate for plan in plans])

    wanted = dict.fromkeys([*asked, "method", "case"])
    factors = [name for name in wanted if table[name].nunique() > 1]
    if not set(factors) & {"method", *apart, *asked[:1]}:
        factors.insert(0, "method")
    blocks = () if "instance" in factors else ("instance",)
    problems = (("instance", "case"),) if blocks and "case" in factors else ()
    finished = table.loc[[search.plan.key for search in results.searches]].reset_index(drop=True)
    return finished, Design(tuple(factors), blocks, problems, pairing="replicate")


def _treatment_columns(plans: Sequence[PlannedSearch], apart: list[str]) -> dict[str, list[str]]:
    columns = {"method": treatment_names(plans, apart)}
    for name in apart:
        values = ({"solver": p.solver, "levels": p.levels, **p.settings} for p in plans)
        columns[name] = [setting_text(value.get(name)) for value in values]
    return columns


def _categorical(name: str, values: list[str]) -> pd.Categorical:
    levels = list(dict.fromkeys(values))
    return pd.Categorical(values, levels if name == "method" else sorted(levels, key=natural_order))


def _known(asked: object, known: list[str], key: str, notes: list[str]) -> list[str]:
    names = [str(name) for name in asked] if isinstance(asked, list) else []
    if unknown := [name for name in names if name not in known]:
        notes.append(
            f"analysis.{key} names {listing(unknown)}, which this study does not have or does "
            f"not vary. It has {listing(known, most=20)}."
        )
    return [name for name in dict.fromkeys(names) if name in known]
