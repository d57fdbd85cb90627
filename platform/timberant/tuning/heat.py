"""One race: candidates run seed by seed, and those that are significantly worse drop out."""

import math
from collections.abc import Sequence
from typing import Protocol

from timberant.target import Outcome, Parameters
from timberant.tuning.chance import Chance
from timberant.tuning.friedman import friedman, ranks
from timberant.tuning.ledger import Ledger, Step
from timberant.tuning.score import score, standing

Records = dict[Parameters, dict[int, Outcome]]
"""What has been read on one level: for each combination, its outcomes by the run's index."""


class Rules(Protocol):
    @property
    def runs(self) -> int: ...
    @property
    def first_test(self) -> int: ...
    @property
    def confidence(self) -> float: ...


class Heat:
    """Elites keep their earlier runs, and stay in until the newcomers have caught up with those."""

    def __init__(
        self,
        rules: Rules,
        ledger: Ledger,
        records: Records,
        candidates: Sequence[Parameters],
        chance: Chance,
    ) -> None:
        self._rules, self._ledger, self._records = rules, ledger, records
        self._alive = list(candidates)
        self._held = {point: set(records.setdefault(point, {})) for point in candidates}
        old = set().union(*self._held.values())
        # One unseen seed comes first and the rest are shuffled, so that no lucky few always decide.
        unseen = (index for index in range(rules.runs) if index not in old)
        self._order = [next(unseen)] if len(old) < rules.runs else []
        self._order += chance.shuffled(sorted(old))
        self._unseen = unseen
        self._steps = 0

    def run(self, runs: int, survivors: int) -> Step[list[Parameters]]:
        """Read at most `runs`, until `survivors` or fewer are left. Return those, best first."""
        floor = self._ledger.left - runs
        first = min(self._rules.first_test, self._rules.runs, max(1, runs // len(self._alive)))
        yield from self._advance(first)
        while True:
            self._eliminate()
            settled = len(self._alive) <= survivors and not any(map(self._is_ahead, self._alive))
            if settled or self._steps == self._rules.runs:
                break
            if self._ledger.left - len(self._missing(1)) < floor:
                break
            yield from self._advance(1)
        return sorted(self._alive, key=lambda point: score(self._outcomes(point)))

    def _missing(self, steps: int) -> list[tuple[Parameters, int]]:
        while len(self._order) < self._steps + steps:
            self._order.append(next(self._unseen))
        indices = self._order[self._steps : self._steps + steps]
        return [
            (p, index) for index in indices for p in self._alive if index not in self._records[p]
        ]

    def _advance(self, steps: int) -> Step[None]:
        missing = self._missing(steps)
        outcomes = yield from self._ledger.ask([self._ledger.request(*run) for run in missing])
        for (point, index), outcome in zip(missing, outcomes, strict=True):
            self._records[point][index] = outcome
        self._steps += steps

    def _eliminate(self) -> None:
        # A run that failed or gave no solution at all rejects its combination, unless all have one.
        lapses = [sum(math.isinf(o.excess) for o in self._outcomes(p)) for p in self._alive]
        fewest = min(lapses)
        self._alive = [p for p, count in zip(self._alive, lapses, strict=True) if count == fewest]
        if len(self._alive) > 1 and self._steps >= self._rules.first_test:
            columns = [map(standing, self._outcomes(point)) for point in self._alive]
            blocks = [ranks(block) for block in zip(*columns, strict=True)]
            verdict = friedman(blocks, self._rules.confidence)
            self._alive = [
                point
                for point, worse in zip(self._alive, verdict.worse, strict=True)
                if not worse or self._is_ahead(point)
            ]

    def _is_ahead(self, point: Parameters) -> bool:
        return not self._held[point].issubset(self._order[: self._steps])

    def _outcomes(self, point: Parameters) -> list[Outcome]:
        return [self._records[point][index] for index in self._order[: self._steps]]
