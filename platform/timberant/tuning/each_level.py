"""Times the solver as configured on every level (Lin 2015, Figure 3.3)."""

from dataclasses import dataclass
from typing import ClassVar

from timberant.tuning.exhaustive import require_runs
from timberant.tuning.ledger import Ledger
from timberant.tuning.search import Assignment, Method, Search


@dataclass(frozen=True)
class EachLevel(Method):
    uses_space: ClassVar[bool] = False
    default_levels: ClassVar[int | None] = 4

    runs: int = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        require_runs(self.runs)

    def search(self, assignment: Assignment) -> Search:
        ledger = Ledger(assignment)
        for level in reversed(range(assignment.levels)):
            ledger.enter(level, 1)
            yield from ledger.read([()], min(self.runs, ledger.left))
            ledger.crown((), ledger.seen[()])
        return ledger.result(ledger.seen[()])

    def expected_runs(self, assignment: Assignment) -> int:
        return self.runs * assignment.levels

    def width(self, assignment: Assignment) -> int:
        return self.runs
