"""What a study came to, in sentences and in tables for reading."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from timberant.analysis.display.document import Section, Table
from timberant.analysis.results import Results
from timberant.analysis.searches import Search
from timberant.analysis.wording import count, listing, number

_MOST_FAILURES = 3


def overview(results: Results) -> Section:
    parts: list[str | Table] = [extent(results), *caveats(results)]
    if results.searches:
        parts += [treatment_table(results), objective_table(results)]
    return Section(f"Study {results.name}", parts)


def extent(results: Results) -> str:
    plans, runs = results.plans, results.runs
    text = (
        f"{len(results.searches):,} of {count(len(plans), 'search')} finished: "
        f"{count(len(results.treatments), 'treatment')} on "
        f"{count(len({plan.instance for plan in plans}), 'instance')} and "
        f"{count(len({plan.case for plan in plans}), 'case')}. The store holds "
        f"{count(len(runs.table), 'run')} of {number(runs.cpu_seconds, 3)} CPU seconds in all"
    )
    shared = sum(search.result.runs for search in results.searches) > len(runs.table)
    text += "; a run that several searches read counts in the time of each." if shared else "."
    if runs.unread:
        text += (
            f" Look-ahead overhead, which counts in no search's time: {count(runs.unread, 'run')}"
            f" of {number(runs.unread_cpu_seconds, 3)} CPU seconds that no finished search read."
        )
    return text


def caveats(results: Results) -> list[str]:
    """Everything that is missing from the means, with counts."""
    searches = results.searches
    groups = {
        "unfinished, and in no table until the study's command is repeated": [
            results.treatment_of[plan.key] for plan in results.unfinished
        ],
        "without a result because runs failed, and in no mean or test": [
            s.treatment for s in searches if s.failed
        ],
        "infeasible, and in the times but in no mean or test of quality": [
            s.treatment for s in searches if not s.solved and not s.failed
        ],
    }
    sentences = [
        f"{count(len(names), 'search')} {'is' if len(names) == 1 else 'are'} {state} "
        f"({listing([f'{name}: {n:,}' for name, n in Counter(names).items()])})."
        for state, names in groups.items()
        if names
    ]
    failures = results.runs.failures()
    for error, runs in failures[:_MOST_FAILURES]:
        sentences.append(f"{count(runs, 'run')} failed with: {last_line(error)}")
    if others := sum(runs for _, runs in failures[_MOST_FAILURES:]):
        sentences.append(f"{count(others, 'run')} failed with other errors: see runs.parquet.")
    unproven = [p for p in results.problems if p.optimum is not None and not p.proven]
    if unproven:
        names = listing(list(dict.fromkeys(f"{p.instance} {p.case}" for p in unproven)))
        sentences.append(
            f"The optimum is not proven for {names}: gaps there are to the best solution that "
            "the reference solver found in its time, and can be negative."
        )
    return sentences


def last_line(error: str) -> str:
    return (error.strip().splitlines() or [""])[-1][:300]


def treatment_table(results: Results) -> Table:
    rows = []
    for treatment, searches in _grouped(results, lambda search: search.treatment):
        solved = [search for search in searches if search.solved]
        gaps = [gap for s in solved if (gap := s.gap_percent(s.result.objective)) is not None]
        timed = [search.result for search in searches if not search.failed]
        rows.append(
            [
                treatment,
                f"{len(searches):,}",
                f"{len(solved):,}",
                number(_mean(gaps), 3),
                number(max(gaps, default=None), 3),
                number(_mean(result.runs for result in timed), 1),
                number(_mean(result.cpu_seconds for result in timed), 3),
                number(_mean(result.wall_seconds for result in timed), 3),
            ]
        )
    rows.sort(key=lambda row: results.treatments.index(row[0]))
    header = ["method", "searches", "feasible", "gap %", "worst gap", "runs", "CPU s", "wall s"]
    return Table("treatments", "Means for one search", header, rows)


def objective_table(results: Results) -> Table:
    finished = {search.treatment for search in results.searches}
    treatments = [name for name in results.treatments if name in finished]
    rows = []
    for _, searches in _grouped(results, lambda s: repr((s.plan.instance, s.plan.case))):
        optima = {search.problem.optimum for search in searches if search.problem}
        means = [
            _mean(s.result.objective for s in searches if s.solved and s.treatment == name)
            for name in treatments
        ]
        figures = [optima.pop() if len(optima) == 1 else None, *means]
        plan = searches[0].plan
        rows.append([plan.instance, plan.case, *(number(figure, 6) for figure in figures)])
    caption = "Mean objective of the feasible searches"
    return Table("objectives", caption, ["instance", "case", "optimum", *treatments], rows, 2)


def levels_section(results: Results) -> list[Section]:
    """Nothing for a study that coarsens nothing."""
    if not any(len(search.result.targets) > 1 for search in results.searches):
        return []
    tables = [table for table in (size_table(results), effort_summary(results)) if table.rows]
    return [Section("Levels", [*tables])]


def size_table(results: Results) -> Table:
    problems = [problem for problem in results.problems if len(problem.levels) > 1]
    depth = max((len(problem.levels) for problem in problems), default=0)
    cases: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for problem in problems:
        sizes = [f"{level['nodes']:,}/{level['edges']:,}" for level in problem.levels]
        cases[problem.instance, *sizes, *[""] * (depth - len(sizes))].append(problem.case)
    rows = [[name, " ".join(dict.fromkeys(c)), *sizes] for (name, *sizes), c in cases.items()]
    header = ["instance", "case", *(f"level {level}" for level in range(depth))]
    return Table(
        "level_sizes", "Nodes/edges on each level; level 0 is the original", header, rows, 2
    )


def effort_summary(results: Results) -> Table:
    efforts = defaultdict(list)
    for search in results.searches:
        if len(search.result.targets) > 1 and not search.failed:
            for effort in search.result.efforts:
                efforts[results.treatments.index(search.treatment), -effort["level"]].append(effort)
    digits = {"domain_size": 1, "runs": 1, "cpu_seconds": 3}
    rows = [
        [results.treatments[treatment], str(-level)]
        + [number(_mean(effort[name] for effort in group), n) for name, n in digits.items()]
        for (treatment, level), group in sorted(efforts.items())
    ]
    header = ["method", "level", "domain size", "runs", "CPU s"]
    return Table("level_efforts", "Mean effort of one search on each level", header, rows)


def _grouped(results: Results, key: Callable[[Search], str]) -> list[tuple[str, Sequence[Search]]]:
    groups = defaultdict(list)
    for search in results.searches:
        groups[key(search)].append(search)
    return list(groups.items())


def _mean(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return statistics.fmean(present) if present else None
