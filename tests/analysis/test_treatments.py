"""Which settings tell treatments apart, and which do not."""

import itertools

import numpy as np
import pandas as pd
import pytest

from tests.analysis.studies import StudyBuilder
from timberant.analysis.tables import write_tables

ALPHA = {"I": 0.5, "II": 0.6, "III": 0.6}
INSTANCES = {"north": 0.0, "south": 0.04}
"""With their discount rates."""


def tables(study):
    summary = " ".join(write_tables(study.finish()).split())
    return summary, lambda name: pd.read_csv(study.store.study / "tables" / f"{name}.csv")


def by_case(folder, iterations):
    """One solver with an alpha for each case, beside an exact one that runs once."""
    study, rng = StudyBuilder(folder), np.random.default_rng(0)
    for (instance, rate), case in itertools.product(INSTANCES.items(), ALPHA):
        study.problem(instance, case)
        usual = {"instance": instance, "case": case, "parameters": {}}
        study.search("fixed", solver="mip", settings={"discount_rate": rate}, **usual)
        for limit, replicate in itertools.product(iterations, range(3)):
            own = {"solver.alpha": ALPHA[case], "solver.iterations": limit, "discount_rate": rate}
            objective = 100.0 + replicate * rng.random()
            study.search("fixed", replicate, objective, solver="acols", settings=own, **usual)
    return study


def test_a_setting_that_the_problem_fixes_splits_nothing(tmp_path):
    summary, read = tables(by_case(tmp_path, [10]))
    anova = read("anova").query("response == 'gap_percent'")
    assert dict(zip(anova.term, anova.df, strict=True)) == {
        **{"method": 1, "case": 2, "method:case": 2},
        **{"instance": 1, "instance:case": 2, "Residuals": 15},
    }
    assert "For acols, discount_rate and solver.alpha change with the instance or" in summary
    acols = read("searches").query("treatment == 'acols'")
    assert acols.groupby("case")["solver.alpha"].first().to_dict() == ALPHA
    gaps = acols.query("case == 'II'").gap_percent
    assert f"II acols 6 6 2 {gaps.mean():#.3g} {gaps.max():#.3g}" in summary


def test_a_swept_setting_still_splits_beside_one_that_the_problem_fixes(tmp_path):
    searches = tables(by_case(tmp_path, [10, 20]))[1]("searches")
    assert set(searches.treatment) == {"acols iterations=10", "acols iterations=20", "mip"}


@pytest.mark.parametrize("factors", [None, ["solver"]])
def test_a_setting_that_the_solver_fixes_splits_nothing(tmp_path, factors):
    study = StudyBuilder(tmp_path)
    for (solver, rho), replicate in itertools.product({"as": 0.5, "acs": 0.9}.items(), range(3)):
        study.search("fixed", replicate, solver=solver, settings={"solver.rho": rho})
    study.options(factors=factors, responses=["cpu_seconds"])
    summary, read = tables(study)
    assert list(read("means").level) == ["acs", "as"]
    assert read("anova").term[0] == ("solver" if factors else "method")
    assert "Not every combination" not in summary


def test_a_sweep_over_seeds_gives_replicates_that_are_paired_by_seed(tmp_path):
    study = StudyBuilder(tmp_path)
    for method, seed, replicate in itertools.product(("race", "random"), (7, 3, 5), range(2)):
        study.search(method, replicate, settings={"seed": seed})
    study.options(responses=["cpu_seconds"])
    _, read = tables(study)
    assert list(read("means").n) == [6, 6] and list(read("wilcoxon").n) == [6]
    assert set(read("searches").seed) == {3, 5, 7}


def test_reaching_an_optimum_that_is_not_proven_does_not_count_as_optimal(tmp_path):
    study = StudyBuilder(tmp_path)
    study.problem(proven=False)
    for replicate, objective in enumerate((100.0, 98.0)):
        study.search("fixed", replicate, objective, parameters={})
    assert "I mmas 2 2 0 -1.00 0 " in tables(study)[0]
