import pandas as pd
import pytest

from tests.analysis.studies import StudyBuilder, comparison
from timberant.analysis.tables import write_tables
from timberant.cli.main import main


def tables(study):
    """The summary on one line, and a reader of the files."""
    summary = write_tables(study.finish())
    folder = study.store.study / "tables"
    return " ".join(summary.split()), lambda name: pd.read_csv(folder / f"{name}.csv")


@pytest.fixture
def study(tmp_path):
    builder = StudyBuilder(tmp_path / "study")
    builder.problem()
    return builder


def test_the_command_prints_the_summary_and_writes_the_promised_columns(tmp_path, capsys):
    comparison(tmp_path / "results" / "trial").finish()
    assert main(["tables", "trial", "--results", str(tmp_path / "results")]) == 0
    summary = capsys.readouterr().out
    assert "ANOVA" in summary and "Tukey" in summary
    assert max(map(len, summary.splitlines()[:-1])) <= 100

    folder = tmp_path / "results" / "trial" / "tables"
    searches = pd.read_csv(folder / "searches.csv")
    assert len(searches) == 64
    assert ",".join(searches.columns[:16]) == (
        "instance,case,method,solver,levels,replicate,objective,sediment,feasible,optimum,"
        "gap_percent,runs,cpu_seconds,wall_seconds,alpha,beta"
    )
    assert (folder / "anova.csv").read_text().startswith("term,sum_sq,df,F,p,")
    assert (folder / "tukey.csv").read_text().startswith("a,b,difference,lower,upper,p,")
    tukey = pd.read_csv(folder / "tukey.csv").set_index(["response", "a", "b"])
    means = searches.groupby("treatment").cpu_seconds.mean()
    difference = tukey.difference["cpu_seconds", "ParamILS", "MParamILS3"]
    assert difference == pytest.approx(means["ParamILS"] - means["MParamILS3"])


def test_the_unit_is_a_search_and_problems_are_blocks(tmp_path):
    _, read = tables(comparison(tmp_path))
    anova = read("anova").query("response == 'objective'")
    assert dict(zip(anova.term, anova.df, strict=True)) == {
        **{"method": 3, "case": 1, "method:case": 3},
        **{"instance": 1, "instance:case": 1, "Residuals": 54},
    }


@pytest.mark.parametrize(
    ("optimum", "maximise", "objective", "gap"),
    [
        (200.0, False, 210.0, 5.0),
        (200.0, True, 190.0, 5.0),
        (-200.0, False, -190.0, 5.0),
        (0.0, False, 0.0, 0.0),
        (0.3, False, 0.1 + 0.2, 0.0),
        (0.0, False, 1.0, None),
        (None, False, 1.0, None),
    ],
)
def test_gap(study, optimum, maximise, objective, gap):
    study.problem(case="V", optimum=optimum, maximise=maximise)
    study.search(case="V", objective=objective)
    actual = tables(study)[1]("searches").gap_percent[0]
    assert pd.isna(actual) if gap is None else actual == gap


def test_objectives_that_differ_by_rounding_are_identical(study):
    for replicate in range(3):
        study.search("paramils", replicate, 103.0 + 1e-11 * replicate)
        study.search("exhaustive", replicate, 103.0 - 1e-11 * replicate)
    summary, read = tables(study)
    assert "All 6 values of gap_percent are identical" in summary
    assert "nan" not in summary.lower().split()
    assert set(read("anova").response) == {"cpu_seconds", "log_cpu_seconds"}


def test_whatever_is_left_out_is_counted(tmp_path):
    study = comparison(tmp_path)
    study.plan("paramils", 7)
    study.search("paramils", 8, 1.0, feasible=False)
    study.search("paramils", 9, None, failed_runs=1)
    for seed in (1, 2):
        study.run(error=f"ValueError: no road\ncommand: solve --seed {seed}")
    summary, read = tables(study)
    assert "66 of 67 searches finished" in summary and "1 search is unfinished" in summary
    assert "2 of 66 searches: 1 infeasible and 1 failed" in summary
    assert "2 runs failed with: ValueError: no road" in summary
    assert read("searches").query("not feasible").gap_percent.isna().all()
    means = read("means").query("level == 'ParamILS'").set_index("response")
    assert (means.n["objective"], means.n["cpu_seconds"]) == (16, 17)


def test_settings_split_only_the_methods_in_which_they_vary(study):
    for runs in (10, 2):
        study.search("paramils", settings={"method.runs": runs, "seed": 1})
    study.search("exhaustive", settings={"method.runs": 5, "seed": 1})
    study.search("mparamils", levels="auto", settings={"seed": 1})
    study.search("fixed", solver="mip")
    searches = tables(study)[1]("searches")
    names = ["Exhaustive", "ParamILS runs=2", "ParamILS runs=10", "MParamILS-auto", "mip"]
    assert list(searches.treatment) == names
    assert list(searches["method.runs"][:3]) == [5, 2, 10] and "seed" not in searches
    assert (searches.levels[3], searches.levels_used[3]) == ("auto", 3)


def sweep(study, combinations):
    for solver, points in combinations:
        for replicate in range(3):
            study.search("fixed", replicate, solver=solver, settings={"solver.points": points})


def test_a_setting_can_be_a_factor(study):
    sweep(study, [(solver, points) for solver in ("one", "two") for points in (40, 50, 60)])
    study.options(factors=["solver", "solver.points"], responses=["cpu_seconds", "typo"])
    summary, read = tables(study)
    terms = ["solver", "solver.points", "solver:solver.points", "Residuals"]
    assert list(read("anova").term) == terms
    assert "analysis.responses names typo" in summary


def test_a_setting_that_is_no_factor_is_still_not_pooled(study):
    sweep(study, [(solver, points) for solver in ("one", "two") for points in (40, 50)])
    study.options(factors=["solver"], responses=["cpu_seconds"])
    assert list(tables(study)[1]("anova").df) == [1, 1, 1, 8]


def test_factors_that_are_not_crossed_become_treatments(study):
    sweep(study, [("one", 40), ("one", 50), ("two", 40)])
    study.options(factors=["solver", "solver.points"], responses=["cpu_seconds"])
    summary, read = tables(study)
    assert "Not every combination" in summary
    assert list(read("means").level) == ["one points=40", "one points=50", "two"]


def test_parameters_keep_their_values_beside_columns_of_the_same_name(study):
    study.search(parameters={"runs": 3, "mode": "fast", "depth": 2})
    study.search(replicate=1, parameters={"runs": 4, "mode": 7})
    study.run({"seed": 5, "mode": "fast"})
    study.run({"seed": 6, "mode": 7})
    searches = tables(study)[1]("searches")
    assert list(searches.runs) == [9, 9] and list(searches["parameter.runs"]) == [3, 4]
    runs = pd.read_parquet(study.store.study / "tables" / "runs.parquet")
    assert list(runs.seed) == [1, 1] and list(runs["parameter.seed"]) == [5, 6]
    assert list(runs["mode"]) == ["fast", "7"]


def test_runs_that_were_started_ahead_count_only_if_read(tmp_path):
    def runs_of(name, rows, claimed):
        study = StudyBuilder(tmp_path / name)
        for key, ahead in rows:
            study.run({"alpha": int(key)}, key=key, ahead=ahead, written=len(name))
        study.search(claimed=claimed)
        return tables(study)[0], pd.read_parquet(tmp_path / name / "tables" / "runs.parquet")

    plain, inline = runs_of("inline", [("1", False), ("2", False)], [])
    eager, pooled = runs_of("ray", [("3", True), ("2", True), ("1", False)], ["2"])
    pd.testing.assert_frame_equal(inline, pooled)
    assert list(inline.host) == ["node1", "node1"]
    assert "overhead" not in plain and "1 run of 0.250 CPU seconds" in eager


def test_efforts_and_histories(study):
    study.search("mparamils", levels=2)
    _, read = tables(study)
    assert read("efforts")[["level", "domain_size"]].to_numpy().tolist() == [[1, 16], [0, 4]]
    assert read("history")[["mean_objective", "alpha"]].to_numpy().tolist() == [[100, 0.5]]


def test_names_stay_text(study):
    study.search(instance="=1+1", parameters={"@x": "-O2", "shift": -1})
    study.search(instance="[red]\x1b[2J")
    summary, read = tables(study)
    assert "[red]" in summary and "\x1b" not in summary
    assert read("searches").loc[0, ["instance", "'@x", "shift"]].tolist() == ["'=1+1", "'-O2", -1]


def test_a_study_with_nothing_finished_has_empty_tables(study):
    study.plan()
    summary, read = tables(study)
    assert "0 of 1 search finished" in summary
    assert read("searches").empty and read("anova").empty
