"""One run of the colony on a problem, from Python's side."""

import weakref
from typing import NamedTuple

import numpy as np

from timberant.errors import InputError
from timberant.problem.plan import Plan
from timberant.problem.problem import Goal, Problem
from timberant.solvers.ants.books import new_tariff
from timberant.solvers.ants.colony import Rules, Terrain, advance, new_colony
from timberant.solvers.ants.roads import Ids, lay_out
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
    colony = new_colony(terrain, rules, seed)
    rows = np.empty((256, 2))
    trace: list[tuple[int, float]] = []
    while not colony.progress["done"]:
        iterations = 1 + _ARCS_PER_SLICE // (1 + len(terrain.roads.link))
        filled = advance(terrain, rules, colony, iterations, rows)
        trace += [(int(iteration), objective) for iteration, objective in rows[:filled].tolist()]
    return Solution(
        plan=_read_plan(terrain, start, colony.best_exit),
        status=Status.FEASIBLE if trace else Status.UNKNOWN,
        iterations=int(colony.progress["iteration"]),
        trace=tuple(trace),
    )


def _read_plan(terrain: Terrain, start: tuple[int, ...], exits: Ids) -> Plan:
    roads = terrain.roads
    mills = set(roads.mill.tolist())
    routes = []
    for node in start:
        route = []
        while node not in mills:
            arc = exits.item(node)
            route.append(roads.link.item(arc))
            node = roads.head.item(arc)
        routes.append(tuple(route))
    return Plan(tuple(routes))
