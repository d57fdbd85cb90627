"""The ant solvers that `conf/solver/` names."""

import math
from dataclasses import dataclass
from typing import ClassVar

from timberant.problem.problem import Goal, Problem
from timberant.settings import require
from timberant.solvers.ants.run import run_colony
from timberant.solvers.ants.state import Rules
from timberant.solvers.ants.trail import Pheromone
from timberant.solvers.solver import Solution

_NEVER = 2**62


@dataclass(frozen=True)
class Mmas:
    """The dissertation's Max-Min Ant System (chapter 3): a fixed number of iterations."""

    alpha: float = 0.6
    beta: float = 0.6
    rho: float = 0.1
    lambda_: float | None = None
    iterations: int = 10_000
    q: float = 1.0
    initial_pheromone: float = 1e-5
    min_pheromone: float = 1e-5
    max_pheromone: float = 1e-2
    restart_after: int | None = None
    soft_caps: bool = False

    goals: ClassVar[tuple[Goal, ...]] = (Goal.COST, Goal.SEDIMENT)
    _counts_stagnation: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for key in ("alpha", "beta"):
            value = getattr(self, key)
            require(0 <= value <= 10, f"solver.{key}", value, "from 0 to 10")
        for key, share in (("rho", self.rho), ("lambda", self.lambda_ or 0)):
            require(0 <= share <= 1, f"solver.{key}", share, "from 0 to 1")
        for key in ("iterations", "restart_after"):
            count = getattr(self, key)
            require(count is None or 1 <= count <= 1e18, f"solver.{key}", count, "from 1 to 1e18")
        for key in ("q", "initial_pheromone", "min_pheromone", "max_pheromone"):
            value = getattr(self, key)
            require(1e-20 <= value <= 1e20, f"solver.{key}", value, "from 1e-20 to 1e20")
        least, most = self.min_pheromone, self.max_pheromone
        require(least <= most, "solver.max_pheromone", most, f"at least min_pheromone, {least}")

    def prepare(self, problem: Problem) -> None:
        run_colony(problem, self.rules(problem)._replace(iterations=1, counts_stagnation=False), 0)

    def solve(self, problem: Problem, seed: int) -> Solution:
        return run_colony(problem, self.rules(problem), seed)

    def rules(self, problem: Problem) -> Rules:
        least, most = self.min_pheromone, self.max_pheromone
        initial = min(max(self.initial_pheromone, least), most)
        settings = (self.alpha, self.beta, self.rho, self.q, initial, least, most)
        lambda_ = _default_lambda(problem) if self.lambda_ is None else self.lambda_
        # Floats throughout: a whole number would make numba compile the kernel again.
        pheromone = Pheromone(*map(float, settings))
        return Rules(
            pheromone,
            float(lambda_),
            int(self.iterations),
            self._counts_stagnation,
            int(self.restart_after or _NEVER),
            bool(self.soft_caps),
        )


@dataclass(frozen=True)
class Acols(Mmas):
    """ACO with local search (Lin et al. 2017): `iterations` limits its three counters."""

    restart_after: int | None = 1000
    soft_caps: bool = True

    _counts_stagnation: ClassVar[bool] = True


def _default_lambda(problem: Problem) -> float:
    """Table 2.2: 1 in case I, 0.7 in II and III, 0 in IV."""
    if problem.goal is Goal.SEDIMENT:
        return 0.0
    return 0.7 if any(map(math.isfinite, problem.caps)) else 1.0
