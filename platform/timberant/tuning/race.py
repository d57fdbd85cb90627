"""Iterated F-Race, and its multilevel form, which races from the coarsest level to the original."""

import math
from dataclasses import dataclass, field
from typing import ClassVar

from timberant.settings import require
from timberant.target import Parameters
from timberant.tuning.chance import Chance
from timberant.tuning.exhaustive import require_runs
from timberant.tuning.heat import Heat, Records
from timberant.tuning.ledger import Ledger
from timberant.tuning.offspring import newcomers
from timberant.tuning.search import Assignment, Method, Search


@dataclass(frozen=True)
class Race(Method):
    uses_grid: ClassVar[bool] = False
    default_levels: ClassVar[int | None] = 1

    budget: int = field(default=1000, kw_only=True)
    runs: int = 50
    first_test: int = 5
    confidence: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        require_runs(self.runs)
        require(self.first_test >= 2, "method.first_test", self.first_test, "at least 2")
        require(0 < self.confidence < 1, "method.confidence", self.confidence, "between 0 and 1")

    def search(self, assignment: Assignment) -> Search:
        ledger, space = Ledger(assignment), assignment.space
        chance = Chance(assignment.seed, assignment.replicate)
        # As in Birattari et al. (2010), both the races and the elites that each one leaves.
        size = 2 + int(math.log2(max(1, len(space.parameters))))
        per_level = math.ceil(size / assignment.levels)
        elites: list[Parameters] = []
        done = 0
        for level in reversed(range(assignment.levels)):
            ledger.enter(level, len(elites) or space.size)
            records: Records = {}
            for races_left in range(per_level, 0, -1):
                runs = math.ceil(ledger.left / races_left)
                if not runs:
                    break
                elites = elites[:runs]
                progress = max(0, done - 1) / max(1, per_level * assignment.levels - 2)
                count = self._room(runs, done, elites, records)
                field_ = elites + newcomers(space, elites, progress, count, records, chance)
                is_final = level == 0 and races_left == 1
                heat = Heat(self, ledger, records, field_, chance)
                elites = (yield from heat.run(runs, 1 if is_final else size))[:size]
                ledger.crown(elites[0], list(records[elites[0]].values()))
                done += 1
        return ledger.result(list(records[elites[0]].values()))

    def expected_runs(self, assignment: Assignment) -> int:
        space = assignment.space
        whole = space.size * min(self.runs, 2 * self.first_test) * assignment.levels
        return self.budget if space.ranges else min(self.budget, whole)

    def width(self, assignment: Assignment) -> int:
        return max(1, self.expected_runs(assignment) // (10 * self.first_test))

    def _room(self, runs: int, done: int, elites: list[Parameters], records: Records) -> int:
        """The newcomers that `runs` pay for. Later races are closer, and so take longer."""
        each = min(self.runs, self.first_test + 1 + min(5, done))
        stored = sum(min(each - 1, len(records.get(elite, ()))) for elite in elites)
        room = min((runs + stored) // each, runs) - len(elites)
        return max(room, 0 if elites else min(2, runs))
