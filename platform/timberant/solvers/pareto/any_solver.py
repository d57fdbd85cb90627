"""A front from any solver, by stepping the cap in this process."""

import dataclasses
import time
from collections.abc import Callable

from timberant.problem.problem import Problem
from timberant.solvers.pareto.front import Front
from timberant.solvers.pareto.stepping import step_cap
from timberant.solvers.solver import Solution, Solver, Status


def stepped_front(
    problem: Problem,
    solver: Solver,
    points: int,
    seed: int,
    time_limit: float,
    tick: Callable[[int], object] = lambda solves: None,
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
