"""Searches that plan all of their runs at once: Exhaustive (Lin 2015, 3.4.2), and no search."""

from dataclasses import dataclass
from typing import ClassVar

from timberant.settings import require
from timberant.target import Parameters, Request
from timberant.tuning.chance import MOST_RUNS
from timberant.tuning.ledger import Ledger
from timberant.tuning.score import score
from timberant.tuning.search import Assignment, Search


def require_runs(runs: int) -> None:
    require(1 <= runs <= MOST_RUNS, "method.runs", runs, f"from 1 to {MOST_RUNS:,}")


@dataclass(frozen=True)
class Exhaustive:
    """Runs every combination `runs` times. The best mean wins, and the first keeps a tie."""

    uses_space: ClassVar[bool] = True
    default_levels: ClassVar[int | None] = None

    runs: int = 10

    def __post_init__(self) -> None:
        require_runs(self.runs)

    def search(self, assignment: Assignment) -> Search:
        return survey(assignment, list(assignment.space.grid()), self.runs)

    def expected_runs(self, assignment: Assignment) -> int:
        return assignment.space.size * self.runs

    def width(self, assignment: Assignment) -> int:
        return self.expected_runs(assignment)


@dataclass(frozen=True)
class Fixed:
    """Runs the solver as configured. Solutions are kept, so that none is computed twice."""

    uses_space: ClassVar[bool] = False
    default_levels: ClassVar[int | None] = None

    runs: int = 1

    def __post_init__(self) -> None:
        require_runs(self.runs)

    def search(self, assignment: Assignment) -> Search:
        return survey(assignment, [()], self.runs, detailed=True)

    def expected_runs(self, assignment: Assignment) -> int:
        return self.runs

    def width(self, assignment: Assignment) -> int:
        return self.runs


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
