"""What a study's sentences and reading tables say, against figures worked out another way."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.analysis.studies import StudyBuilder, comparison, road
from timberant.analysis.display.document import Finding, Table, leaves
from timberant.analysis.experiment import analyse_study
from timberant.analysis.results import Results
from timberant.analysis.sections.study import study_sections
from timberant.analysis.tables import write_tables


class Reading:
    def __init__(self, study):
        results = Results(study.finish())
        self.searches = results.table
        parts = list(leaves(study_sections(results, analyse_study(results))))
        self.findings = {part.topic: part for part in parts if isinstance(part, Finding)}
        self.tables = {part.name: part for part in parts if isinstance(part, Table)}
        self.prose = " ".join(part for part in parts if isinstance(part, str))


def figure(cell):
    return float(cell.split()[0].replace(",", ""))


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return Reading(comparison(tmp_path_factory.mktemp("study")))


def test_a_clear_winner_is_named_with_its_ratio(usual):
    time = usual.findings["CPU time"]
    assert time.claim == "MParamILS3 is fastest, and differs significantly from all others."
    means = usual.searches.groupby("treatment").cpu_seconds.agg(stats.gmean)
    assert f"Exhaustive takes {means.Exhaustive / means.MParamILS3:.1f} times" in time.evidence


def test_no_significant_difference_comes_with_its_interval(usual):
    gap = usual.findings["Gap to the optimum"]
    assert gap.claim == "No pair differs significantly."
    assert "(95% interval -" in gap.evidence and "residuals are not normal" in gap.evidence


def test_a_row_for_each_case_has_its_means_and_its_own_test(usual):
    table = usual.tables["means-cpu_seconds-by-case"]
    assert [row[0] for row in table.rows] == ["I", "II", "(all)"] and table.header[-1] == "p"
    means = usual.searches.query("case == 'II'").groupby("treatment").cpu_seconds.mean()
    shown = list(map(figure, table.rows[1][1:-1]))
    assert shown == pytest.approx(list(means[table.header[1:-1]]), rel=5e-3)


def test_a_row_for_each_instance_has_tukeys_p_among_all_cells(tmp_path):
    study, rng = StudyBuilder(tmp_path), np.random.default_rng(3)
    cells = list(itertools.product((40, 50), ("one", "two")))
    for instance, (points, solver), replicate in itertools.product("ns", cells, range(4)):
        labels = {"instance": instance, "solver": solver, "settings": {"solver.points": points}}
        study.search("fixed", replicate, rng.normal(solver == "one"), **labels)
    study.options(factors=["solver", "solver.points"], responses=["objective"])
    reading = Reading(study)
    table = reading.tables["anova-objective-by-instance"]
    assert table.header == [
        "instance",
        "solver",
        "solver.points",
        "solver:solver.points",
        "40",
        "50",
    ]
    groups = reading.searches.query("instance == 's'").groupby(["solver.points", "solver"])
    expected = stats.tukey_hsd(*(group for _, group in groups.objective)).pvalue
    shown = list(map(figure, table.rows[1][-2:]))
    assert shown == pytest.approx([expected[0, 1], expected[2, 3]], abs=1e-4)


def test_each_level_has_the_spread_of_its_time_and_its_domain(tmp_path):
    study = StudyBuilder(tmp_path)
    for replicate, size in enumerate((10, 20, 60)):
        coarse = {"level": 1, "domain_size": 8000, "runs": 8000, "cpu_seconds": 5.0}
        fine = {"level": 0, "domain_size": size, "runs": size, "cpu_seconds": size / 10}
        study.search("mlaco", replicate, levels=2, efforts=[coarse, fine])
    coarse, fine = Reading(study).tables["levels-MLACO2"].rows
    assert coarse[7:12] == ["8,000"] * 4 + ["0"]
    assert fine[2:12] == ["1.00", "6.00", "2.00", "3.00", "2.65", "10", "60", "20", "30", "26"]


def two_methods(study, good, poor, **fields):
    for replicate in range(4):
        study.search("paramils", replicate, good + replicate / 10, **fields)
        study.search("exhaustive", replicate, poor + replicate / 7, **fields)


def test_where_more_is_better_the_highest_mean_leads(tmp_path):
    study = StudyBuilder(tmp_path)
    study.problem(case="V", optimum=None, maximise=True, levels=[road(3)])
    two_methods(study, 190, 150, case="V")
    reading = Reading(study)
    assert reading.findings["Objective"].claim.startswith("ParamILS has the highest mean")
    assert "Exhaustive is 39.9 lower (95% interval 39." in reading.findings["Objective"].evidence
    assert reading.tables["winners"].rows[0][-1] == "190.300"


def test_cases_of_both_directions_are_compared_by_their_gap_to_the_best(tmp_path):
    study = StudyBuilder(tmp_path)
    study.problem(case="I", optimum=100.0)
    study.problem(case="V", optimum=None, maximise=True, levels=[road(3)])
    two_methods(study, 101, 120, case="I")
    two_methods(study, 190, 150, case="V")
    reading = Reading(study)
    assert reading.findings["Gap to the best known"].claim.startswith("ParamILS has the lowest")
    cells = {
        (row[0], row[1]): figure(row[4]) for row in reading.tables["cells-gap_to_best_percent"].rows
    }
    assert cells["ParamILS", "I"] == pytest.approx(1.15)
    assert cells["ParamILS", "V"] == pytest.approx(100 * 0.15 / 190.3, rel=1e-3)
    assert "More is better in some cases" in reading.prose


def test_an_outside_solver_is_judged_on_test_instances_and_chosen_on_fresh_seeds(tmp_path):
    study = StudyBuilder(tmp_path)
    scores = {"race": (5.0, 9.0), "random": (6.0, 7.0)}
    for (method, (fresh, test)), replicate in itertools.product(scores.items(), range(3)):
        counts = {"runs": 10, "feasible_runs": 10 - (method == "race"), "cpu_seconds": 1.0}
        study.search(
            *(method, replicate, 1.0),
            **{"case": "none", "problem": None},
            fresh=counts | {"mean_objective": fresh + replicate / 10},
            test=counts | {"mean_objective": test + replicate / 10},
        )
    reading = Reading(study)
    assert next(iter(reading.findings.values())).claim.startswith("Random has the lowest mean")
    assert "pass over 3 of 60 runs that were infeasible or failed (Race: 3)" in reading.prose
    table = reading.tables["winners"]
    winner = pd.Series(table.rows[0], table.header)
    assert (winner["found by"], winner["test instances"]) == ("Race", "9.00000")
    assert "case" not in winner and "optimum" not in winner


def test_a_search_done_once_counts_once(tmp_path):
    study = StudyBuilder(tmp_path)
    study.problem()
    study.search("exhaustive", 0, 100.0)
    for replicate in range(5):
        study.search("paramils", replicate, 101.0 + replicate)
    reading = Reading(study)
    assert [row[1] for row in reading.tables["means-gap_percent"].rows] == ["1", "5"]
    assert reading.tables["anova-gap_percent"].rows[-1][2] == "4"
    assert "Exhaustive ran once on each problem" in reading.prose


def test_a_study_of_the_levels_leads_with_the_time_of_a_run_on_each(tmp_path):
    study = StudyBuilder(tmp_path)
    efforts = [
        {"level": level, "domain_size": 1, "runs": 4, "cpu_seconds": seconds}
        for level, seconds in ((1, 2.0), (0, 6.0))
    ]
    study.search("each-level", levels=2, efforts=efforts, parameters={})
    summary = " ".join(write_tables(study.finish()).split())
    assert "1 1 2.00 4 0.500 0 1 6.00 4 1.50" in summary and "domain" not in summary
