"""One run of the colony on a problem, from Python's side."""

import dataclasses
import weakref
from typing import NamedTuple

import numpy as np

from timberant.problem.instance import Amounts
from timberant.problem.plan import Plan
from timberant.problem.problem import Goal, Problem
from timberant.solvers.ants.books import new_tariff
from timberant.solvers.ants.colony import advance
from timberant.solvers.ants.longest import crowding
from timberant.solvers.ants.plans import read_path, read_plan
from timberant.solvers.ants.roads import Layout, lay_out, lay_out_for_paths
from timberant.solvers.ants.state import Rules, Terrain, new_colony
from timberant.solvers.ants.trail import typical_of
from timberant.solvers.solver import Solution, Status

_ARCS_PER_SLICE = 10_000_000
"""Compiled code cannot be interrupted, so it returns to Python about ten times a second."""


class Ground(NamedTuple):
    layout: Layout
    terrain: Terrain


_grounds: weakref.WeakKeyDictionary[Problem, Ground] = weakref.WeakKeyDictionary()


def ground_of(problem: Problem) -> Ground:
    if problem not in _grounds:
        is_path = problem.goal is Goal.LONGEST_PATH
        seen = _priced_by_crowding(problem) if is_path else problem
        layout = (lay_out_for_paths if is_path else lay_out)(seen.instance)
        tariff, typical = new_tariff(seen, layout.roads), typical_of(seen.instance)
        terrain = Terrain(layout.roads, tariff, typical, problem.goal is Goal.SEDIMENT, is_path)
        _grounds[problem] = Ground(layout, terrain)
    return _grounds[problem]


def _priced_by_crowding(problem: Problem) -> Problem:
    instance = problem.instance
    free = np.zeros(len(instance.links))
    links = dataclasses.replace(
        instance.links, fixed_cost=free, variable_cost=crowding(instance), sediment=free
    )
    return dataclasses.replace(problem, instance=dataclasses.replace(instance, links=links))


def run_colony(
    problem: Problem, rules: Rules, seed: int, boost: Amounts | None = None
) -> tuple[Solution, list[Plan]]:
    """Also returns the plans that equal the best, which only a guided run collects."""
    layout, terrain = ground_of(problem)
    colony = new_colony(terrain, rules, seed, boost)
    iterations = 1 + _ARCS_PER_SLICE // (1 + len(terrain.roads.link))
    rows = np.empty((256, 2))
    trace: list[tuple[int, float]] = []
    while not colony.progress["done"]:
        filled = advance(terrain, rules, colony, iterations, rows)
        trace += [(int(iteration), loss) for iteration, loss in rows[:filled].tolist()]
    read = read_path if terrain.wants_longest_path else read_plan
    if terrain.wants_longest_path:
        trace = [(iteration, len(terrain.roads.supply) - loss) for iteration, loss in trace]
    solution = Solution(
        plan=read(layout, colony.best.in_plan),
        status=Status.FEASIBLE if trace else Status.UNKNOWN,
        iterations=int(colony.progress["iteration"]),
        trace=tuple(trace),
    )
    return solution, [read(layout, row) for row in colony.equals[: colony.progress["equals"]]]
