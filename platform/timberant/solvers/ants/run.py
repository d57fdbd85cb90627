"""One run of the colony on a problem, from Python's side."""

import weakref
from typing import NamedTuple

import numpy as np

from timberant.errors import InputError
from timberant.problem.plan import Plan
from timberant.problem.problem import Goal, Problem
from timberant.solvers.ants.books import new_tariff
from timberant.solvers.ants.colony import advance
from timberant.solvers.ants.roads import Flags, lay_out
from timberant.solvers.ants.state import Rules, Terrain, new_colony
from timberant.solvers.ants.trail import typical_of
from timberant.solvers.solver import Solution, Status

_ARCS_PER_SLICE = 4_000_000
"""Compiled code cannot be interrupted, so it returns to Python about ten times a second."""


class _Prepared(NamedTuple):
    terrain: Terrain
    start: tuple[int, ...]


_prepared: weakref.WeakKeyDictionary[Problem, _Prepared] = weakref.WeakKeyDictionary()


def _prepare(problem: Problem) -> _Prepared:
    if problem not in _prepared:
        if problem.goal is Goal.LONGEST_PATH:
            raise InputError("the ants do not solve case V")
        roads, start = lay_out(problem.instance)
        tariff, typical = new_tariff(problem, roads), typical_of(problem.instance)
        terrain = Terrain(roads, tariff, typical, problem.goal is Goal.SEDIMENT)
        _prepared[problem] = _Prepared(terrain, start)
    return _prepared[problem]


def run_colony(problem: Problem, rules: Rules, seed: int) -> Solution:
    terrain, start = _prepare(problem)
    colony = new_colony(terrain, seed)
    rows = np.empty((256, 2))
    trace: list[tuple[int, float]] = []
    while not colony.progress["done"]:
        iterations = 1 + _ARCS_PER_SLICE // (1 + len(terrain.roads.link))
        filled = advance(terrain, rules, colony, iterations, rows)
        trace += [(int(iteration), objective) for iteration, objective in rows[:filled].tolist()]
    return Solution(
        plan=_read_plan(terrain, start, colony.best.in_plan),
        status=Status.FEASIBLE if trace else Status.UNKNOWN,
        iterations=int(colony.progress["iteration"]),
        trace=tuple(trace),
    )


def _read_plan(terrain: Terrain, start: tuple[int, ...], in_plan: Flags) -> Plan:
    roads, arcs = terrain.roads, np.flatnonzero(in_plan)
    tails = np.searchsorted(roads.first_arc, arcs, side="right") - 1
    steps = zip(roads.link[arcs].tolist(), roads.head[arcs].tolist(), strict=True)
    step_from = dict(zip(tails.tolist(), steps, strict=True))
    route_from: dict[int, tuple[int, ...]] = dict.fromkeys(roads.mill.tolist(), ())
    for source in start:
        node, links = source, []
        while node not in route_from:
            link, node = step_from[node]
            links.append(link)
        route_from[source] = (*links, *route_from[node])
    return Plan(tuple(route_from[source] for source in start))
