import json

import highspy
import pytest

from tests.files.samples import folder_of
from timberant.cli.main import main

# Four parallel roads, each dearer and cleaner than the last: the caps of II and III are 70 and 40.
LINKS = "from,to,fixed_cost,variable_cost,sediment\n" + "".join(
    f"a,m,{cost},1,{sediment}\n" for cost, sediment in [(1, 100), (2, 70), (3, 40), (4, 10)]
)


@pytest.fixture
def solve(tmp_path, capsys):
    folder = folder_of(tmp_path / "roads", links=LINKS)

    def run(*flags):
        return main(["solve", str(folder), *flags]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("solver", ["mip", "mip-bigm"])
@pytest.mark.parametrize(("case", "objective"), [("I", 11), ("II", 12), ("III", 13), ("IV", 10)])
def test_each_case(solve, solver, case, objective):
    code, out, _ = solve("--case", case, "--solver", solver, "--json")
    figures = json.loads(out)
    assert (code, figures["objective"], figures["feasible"]) == (0, objective, True)
    assert " ".join(figures) == (
        "objective cost sediment feasible lower_bound gap_percent status cpu_seconds"
    )


@pytest.mark.parametrize("solver", ["acols", "mmas"])
def test_ants_keep_the_cases_cap_and_claim_no_proof(solve, solver):
    code, out, _ = solve("--case", "III", "--solver", solver, "--json")
    figures = json.loads(out)
    assert (code, figures["status"], figures["lower_bound"]) == (0, "feasible", None)
    assert (figures["cost"], figures["sediment"]) in [(13, 40), (14, 10)]


def test_the_plan_is_written(solve, tmp_path):
    code, out, _ = solve("--sediment-cap", "50", "--out", str(tmp_path / "plan"))
    assert (code, "proven" in out, "13.00" in out) == (0, True, True)
    assert (tmp_path / "plan" / "routes.csv").read_text().splitlines()[1:] == ["1,1,1,3,a,m"]


@pytest.mark.parametrize("solver", ["mip", "mip-bigm"])
def test_an_exported_model_has_the_same_optimum(solve, solver, tmp_path):
    file = str(tmp_path / "model.mps")
    assert solve("--case", "III", "--solver", solver, "--mps", file)[0] == 0
    highs = highspy.Highs()
    highs.readModel(file)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(13)


def test_a_cap_that_cannot_be_met_exits_1(solve):
    code, out, _ = solve("--sediment-cap", "5", "--json")
    assert (code, json.loads(out)["status"]) == (1, "infeasible")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--sediment-cap", "5,6"], "has 2 values"),
        (["--case", "VI"], "case must be one of"),
        (["--case", "V", "--solver", "mip"], "does not solve case V"),
        (["--time-limit", "0"], "above 0"),
        (["--solver", "abacus"], "no solver"),
        (["--solver", "mip", "--backend", "abacus"], "PuLP finds no solver"),
        (["--solver", "acols", "--mps", "model.mps"], "need --solver mip"),
    ],
)
def test_bad_flags_exit_2(solve, flags, message):
    code, out, err = solve(*flags)
    assert (code, out) == (2, "")
    assert message in err
