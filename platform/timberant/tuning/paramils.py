"""ParamILS (Hutter et al.) as modified in Lin (2015), chapter 3, and its multilevel form."""

import contextlib
from dataclasses import dataclass
from typing import ClassVar

from timberant.settings import require
from timberant.tuning.chance import Chance
from timberant.tuning.domain import Pruned
from timberant.tuning.exhaustive import require_runs
from timberant.tuning.ledger import BudgetSpent, Ledger
from timberant.tuning.local_search import LocalSearch
from timberant.tuning.search import Assignment, Method, Search
from timberant.tuning.space import Space


@dataclass(frozen=True)
class ParamILS(Method):
    runs: int = 10
    iterations: int = 100
    random_starts: int = 10
    perturbation: int = 3
    bound: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_runs(self.runs)
        for key in ("iterations", "random_starts", "perturbation"):
            require(getattr(self, key) >= 0, f"method.{key}", getattr(self, key), "at least 0")
        require(self.bound >= 1, "method.bound", self.bound, "at least 1")

    def search(self, assignment: Assignment) -> Search:
        return self._descend(assignment, levels=1, boundary_factor=1.0)

    def expected_runs(self, assignment: Assignment) -> int:
        space = assignment.space
        # A descent looks at about two neighbourhoods, and each comparison reads about one run.
        comparisons = 2 * len(space.neighbours(space.start)) * (self.iterations + 1)
        return min(space.size * self.runs, self.runs + self.random_starts + comparisons)

    def width(self, assignment: Assignment) -> int:
        """Beyond this, most runs that are started ahead are never read."""
        return 4

    def _descend(self, assignment: Assignment, levels: int, boundary_factor: float) -> Search:
        """Algorithm 6. With one level it is Algorithm 5."""
        ledger = Ledger(assignment)
        chance = Chance(assignment.seed, assignment.replicate)
        domain: Space | Pruned = assignment.space
        best = assignment.space.start
        for level in reversed(range(levels)):
            ledger.enter(level, domain.size)
            search = LocalSearch(self, ledger, chance, domain, best)
            with contextlib.suppress(BudgetSpent):
                yield from search.iterate()
            best = search.best
            if level > 0:
                domain = Pruned(assignment.space, search.selected(boundary_factor))
        with contextlib.suppress(BudgetSpent):
            yield from ledger.read([best], self.runs)
        return ledger.result(ledger.seen[best])


@dataclass(frozen=True)
class MParamILS(ParamILS):
    """ParamILS on each level from the coarsest, each time among the last level's good ones."""

    default_levels: ClassVar[int | None] = 4

    boundary_factor: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        factor = self.boundary_factor
        require(factor >= 1, "method.boundary_factor", factor, "at least 1")

    def search(self, assignment: Assignment) -> Search:
        return self._descend(assignment, assignment.levels, self.boundary_factor)

    def expected_runs(self, assignment: Assignment) -> int:
        coarsest = super().expected_runs(assignment)
        return sum(max(self.runs, coarsest // 4**step) for step in range(assignment.levels))
