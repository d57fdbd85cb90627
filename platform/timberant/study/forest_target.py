"""A forest solver on a problem and its coarser levels, as the engine's target."""

import math
from dataclasses import dataclass

from timberant import settings
from timberant.problem.plan import evaluate
from timberant.problem.problem import Problem
from timberant.solvers.solver import Solver
from timberant.study.fingerprints import digest
from timberant.target import Outcome, Request


@dataclass(frozen=True)
class ForestTarget:
    problems: tuple[Problem, ...]
    """By level."""
    solver: Solver
    solver_key: str
    """A digest of the solver's settings and code."""

    measures = ("sediment",)
    has_solutions = True

    def identity(self, level: int) -> str:
        return digest(self.problems[level].digest, level, self.solver_key)

    def prepare(self, level: int) -> None:
        self.solver.prepare(self.problems[level])

    def run(self, request: Request) -> Outcome:
        problem = self.problems[request.level]
        solver = settings.replace(self.solver, dict(request.parameters), "solver")
        solution = solver.solve(problem, request.seed)
        detail = None
        if request.detailed:
            detail = {
                "routes": solution.plan.routes if solution.plan else None,
                "status": solution.status.value,
                "lower_bound": solution.lower_bound,
                "trace": solution.trace,
            }
        if solution.plan is None:
            return Outcome(math.inf, math.nan, math.inf, (math.nan,), detail)
        verdict = evaluate(problem, solution.plan)
        return Outcome(verdict.loss, verdict.objective, verdict.excess, (verdict.sediment,), detail)
