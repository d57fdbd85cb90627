import json

import pytest

from tests.tuning.tables import BEST, bowl, distance, drive, method, outcome
from timberant.errors import InputError
from timberant.target import EQUALS, FRESH, TEST
from timberant.tuning.search import Rescoring
from timberant.tuning.space_yaml import read_yaml

TEN = read_yaml("x: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]")


def two_best(request):
    """0 and 1 tie. Each has a solution of its own, and both find another."""
    x = dict(request.parameters)["x"]
    detail = {EQUALS: [[request.level, x], [request.level, "both"]]} if request.detailed else None
    return outcome(max(x, 1))._replace(detail=detail)


def test_each_level_is_one_batch_and_passes_on_its_best_fifth():
    trace = drive(method("mlaco"), bowl(), "grid8000", levels=4)
    sizes = [8000, 1600, 320, 64]
    assert [effort.domain_size for effort in trace.result.efforts] == sizes
    assert [len(batch.requests) for batch in trace.batches] == sizes
    for coarse, fine in zip(trace.batches, trace.batches[1:], strict=False):
        kept = {request.parameters for request in fine.requests}
        dropped = {request.parameters for request in coarse.requests} - kept
        assert max(map(distance, kept)) <= min(map(distance, dropped)) + 1e-9
    assert trace.result.parameters == BEST


def test_a_level_is_guided_by_the_distinct_best_solutions_of_the_last():
    trace = drive(method("mlaco", keep=0.5), two_best, TEN)
    guides = {level: json.loads(guidance) for level, _, _, guidance, *_ in trace.requests}
    assert len({(request.level, request.guidance) for request in trace.requests}) == 3
    assert guides[2] == []
    for level in (0, 1):
        assert sorted(guides[level], key=str) == [[level + 1, own] for own in ("both", 0, 1)]


def test_without_guidance_no_solution_is_fetched():
    trace = drive(method("mlaco", guidance=False), two_best, TEN)
    assert ({request.guidance for request in trace.requests}, trace.repeats) == ({b"[]"}, [])


def test_a_plateau_favours_no_end_of_the_grid_and_costs_few_repeats():
    trace = drive(method("mlaco"), lambda request: outcome(1.0), "grid4000")
    alphas = [dict(request.parameters)["alpha"] for request in trace.batches[-1].requests]
    assert sum(alphas) / len(alphas) == pytest.approx(0.525, abs=0.08)
    assert len(trace.repeats) == 2 * 8


def test_the_winner_keeps_its_guidance_on_fresh_seeds_but_not_on_other_instances():
    trace = drive(method("mlaco"), two_best, TEN, rescoring=Rescoring(2, 1, 1))
    guidance = {request.stage: request.guidance for request in trace.requests}
    assert json.loads(guidance[FRESH])
    assert (guidance[FRESH], guidance[TEST]) == (trace.result.best_request.guidance, b"")


def test_a_budget_shrinks_every_level_alike():
    trace = drive(method("mlaco", budget=500, runs=2), bowl(), "grid8000", levels=4)
    assert [effort.domain_size for effort in trace.result.efforts] == [200, 40, 8, 2]


@pytest.mark.parametrize("keep", [0, 1.5])
def test_a_bad_share_is_refused(keep):
    with pytest.raises(InputError, match=r"method\.keep"):
        method("mlaco", keep=keep)
