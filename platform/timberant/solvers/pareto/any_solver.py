"""A front from any solver, in this process: polished ants, or a stepped cap."""

import dataclasses
import time
from collections.abc import Callable

from timberant import settings
from timberant.problem.problem import Problem
from timberant.solvers.pareto.front import Front, FrontSolver
from timberant.solvers.pareto.stepping import step_cap
from timberant.solvers.solver import Solution, Solver, Status

POLISHED = {"iterations": 1000, "cycles": 1, "polish": 600}
"""docs/benchmarks/fronts.md compares these settings with the published ones."""
ANT_POINTS, STEPPED_POINTS = 60, 10


def best_front(
    problem: Problem,
    solver: Solver,
    points: int | None,
    seed: int,
    time_limit: float,
    tick: Callable[[int], object] = lambda solves: None,
) -> Front:
    """What `timberant front` runs. `points` is the most that the front may have."""
    solver.prepare(problem)
    if not isinstance(solver, FrontSolver):
        return _stepped_front(problem, solver, points or STEPPED_POINTS, seed, time_limit, tick)
    limits = {"points": 1, "capacity": points or ANT_POINTS, "time_limit": time_limit}
    return settings.replace(solver, POLISHED | limits, "solver").find_front(problem, seed)


def _stepped_front(
    problem: Problem,
    solver: Solver,
    points: int,
    seed: int,
    time_limit: float,
    tick: Callable[[int], object],
) -> Front:
    """A solver with a time limit gets a share of the time for each solve. `tick` precedes each."""
    deadline, solves = time.monotonic() + time_limit, 0
    steps = step_cap(problem, points)
    wave = next(steps)
    while True:
        solutions = []
        for done, capped in enumerate(wave):
            left, is_end = deadline - time.monotonic(), solves < 2
            if left <= 0 and not is_end:
                solutions.append(Solution(None, Status.UNKNOWN))
                continue
            if hasattr(solver, "time_limit"):
                # Everything rests on the two ends. A solve seldom needs its share, so it gets two.
                share = left / 3 if is_end else left * min(1.0, 2 / (len(wave) - done + 1))
                solver = dataclasses.replace(solver, time_limit=max(share, 0.01))  # type: ignore[type-var]
            solves += 1
            tick(solves)
            solutions.append(solver.solve(capped, seed))
        try:
            wave = steps.send(solutions)
        except StopIteration as end:
            return end.value
