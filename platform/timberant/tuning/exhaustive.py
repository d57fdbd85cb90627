"""Searches that plan all of their runs at once: Exhaustive (Lin 2015, 3.4.2), random, and none."""

from dataclasses import dataclass, field
from typing import ClassVar

from timberant.settings import require
from timberant.target import Parameters, Request
from timberant.tuning.chance import MOST_RUNS, Chance
from timberant.tuning.ledger import Ledger
from timberant.tuning.score import score
from timberant.tuning.search import Assignment, Method, Search
from timberant.tuning.space import distinct


def require_runs(runs: int) -> None:
    require(1 <= runs <= MOST_RUNS, "method.runs", runs, f"from 1 to {MOST_RUNS:,}")


@dataclass(frozen=True)
class _Survey(Method):
    """Runs each of its combinations `runs` times. The best mean wins; the first keeps a tie."""

    runs: int = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        require_runs(self.runs)

    def search(self, assignment: Assignment) -> Search:
        return survey(assignment, self.points(assignment), self._runs)

    def points(self, assignment: Assignment) -> list[Parameters]:
        """A budget too small for the grid buys a random share of it."""
        chance = Chance(assignment.seed, assignment.replicate)
        return assignment.space.some(self._count(assignment), chance)

    def expected_runs(self, assignment: Assignment) -> int:
        return self._count(assignment) * self._runs

    def width(self, assignment: Assignment) -> int:
        return self.expected_runs(assignment)

    @property
    def _runs(self) -> int:
        return min(self.runs, self.budget or self.runs)

    def _count(self, assignment: Assignment) -> int:
        size = assignment.space.size
        return size if self.budget is None else min(size, self.budget // self._runs)


@dataclass(frozen=True)
class Exhaustive(_Survey):
    """Every combination of the grid."""

    def part(self, index: int, count: int) -> Method:
        """One of `count` shares of its combinations, with the same seeds; none is empty."""
        return _Part(self, index, count)


@dataclass(frozen=True)
class _Part(Method):
    is_rescored: ClassVar[bool] = False

    whole: Exhaustive
    index: int
    count: int

    def search(self, assignment: Assignment) -> Search:
        points = self.whole.points(assignment)
        share = points[self.index % len(points) :: self.count]
        return survey(assignment, share, self.whole._runs)

    def expected_runs(self, assignment: Assignment) -> int:
        total = self.whole._count(assignment)
        return len(range(self.index % total, total, self.count)) * self.whole._runs

    def width(self, assignment: Assignment) -> int:
        return self.expected_runs(assignment)


@dataclass(frozen=True)
class Random(_Survey):
    """The control: as many random combinations as the budget buys, with ranges taken whole."""

    uses_grid: ClassVar[bool] = False

    budget: int = field(default=1000, kw_only=True)

    def points(self, assignment: Assignment) -> list[Parameters]:
        space, chance = assignment.space, Chance(assignment.seed, assignment.replicate)
        return distinct(lambda: space.sample(chance), self._count(assignment))

    def _count(self, assignment: Assignment) -> int:
        return self.budget // self._runs if assignment.space.ranges else super()._count(assignment)


@dataclass(frozen=True)
class Fixed(_Survey):
    """Runs the solver as configured. Solutions are kept, so that none is computed twice."""

    uses_space: ClassVar[bool] = False

    runs: int = 1

    def search(self, assignment: Assignment) -> Search:
        return survey(assignment, [()], self._runs, detailed=True)


def survey(
    assignment: Assignment, points: list[Parameters], runs: int, detailed: bool = False
) -> Search:
    """Run all of `points` on the original problem, as one batch."""
    ledger = Ledger(assignment)
    ledger.enter(0, len(points))
    seeds = ledger.seeds(runs)
    outcomes = yield from ledger.ask(
        [Request(0, point, seed, b"", detailed) for point in points for seed in seeds]
    )
    first = min(range(0, len(outcomes), runs), key=lambda at: score(outcomes[at : at + runs]))
    ledger.crown(points[first // runs], outcomes[first : first + runs])
    return ledger.result(outcomes[first : first + runs])
