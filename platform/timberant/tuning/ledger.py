"""The accounts of one search. Every run that a search reads goes through its ledger."""

import math
from collections.abc import Generator, Iterable, Sequence
from typing import TypeVar

from timberant.target import Outcome, Parameters, Request
from timberant.tuning.chance import first_seed
from timberant.tuning.score import Score, mean_objective, score, standing
from timberant.tuning.search import Assignment, Batch, Incumbent, LevelEffort, Result

T = TypeVar("T")

Step = Generator[Batch, Sequence[Outcome], T]
"""A part of a search, called with `yield from`."""


class Ledger:
    """A search enters each level once, coarsest first, and ends on level 0 with an incumbent.

    It reads a level either through `read`, which remembers outcomes and never asks twice, or
    through `ask`, which keeps nothing and leaves it to the caller not to repeat a run.
    """

    def __init__(self, assignment: Assignment) -> None:
        self.level = 0
        self.seen: dict[Parameters, list[Outcome]] = {}
        """What `read` has read on this level, in the order of the seeds."""
        self._first_seed = first_seed(assignment.seed, assignment.replicate)
        self._efforts: list[LevelEffort] = []
        self._history: list[Incumbent] = []
        self._failed = 0
        self._best: tuple[Request, Outcome] | None = None

    @property
    def runs(self) -> int:
        return sum(effort.runs for effort in self._efforts)

    def enter(self, level: int, domain_size: int) -> None:
        self.level = level
        self.seen = {}
        self._efforts.append(LevelEffort(level, domain_size, 0, 0.0))

    def seeds(self, runs: int) -> list[int]:
        """The seeds of any combination's first runs."""
        return list(range(self._first_seed, self._first_seed + runs))

    def request(self, point: Parameters, index: int) -> Request:
        return Request(self.level, point, self._first_seed + index)

    def ask(
        self, requests: Sequence[Request], ahead: Sequence[Request] = ()
    ) -> Step[Sequence[Outcome]]:
        """Have runs on this level performed, and count them."""
        if not requests:
            return ()
        outcomes = yield Batch(requests, ahead)
        self._count(requests, outcomes)
        return outcomes

    def missing(self, points: Iterable[Parameters], runs: int) -> list[Request]:
        """What `read` would ask for."""
        return [
            self.request(point, index)
            for point in dict.fromkeys(points)
            for index in range(self.count(point), runs)
        ]

    def read(
        self, points: Iterable[Parameters], runs: int, ahead: Sequence[Request] = ()
    ) -> Step[None]:
        """See to it that `seen` holds the first `runs` outcomes of each of `points`."""
        requests = self.missing(points, runs)
        outcomes = yield from self.ask(requests, ahead)
        for request, outcome in zip(requests, outcomes, strict=True):
            self.seen.setdefault(request.parameters, []).append(outcome)

    def count(self, point: Parameters) -> int:
        return len(self.seen.get(point, ()))

    def score(self, point: Parameters, runs: int) -> Score:
        return score(self.seen[point][:runs])

    def crown(self, point: Parameters, outcomes: Sequence[Outcome]) -> None:
        """Note that `point`, with these outcomes, is now the best combination on this level."""
        cpu_seconds = math.fsum(effort.cpu_seconds for effort in self._efforts)
        mean = mean_objective(outcomes)
        self._history.append(Incumbent(self.level, point, mean, self.runs, cpu_seconds))

    def result(self, outcomes: Sequence[Outcome]) -> Result:
        """End the search. The last one crowned wins, and `outcomes` are all of its runs."""
        assert self._best is not None, "a search reads at least one run on the original problem"
        return Result(
            parameters=self._history[-1].parameters,
            mean_objective=mean_objective(outcomes),
            best_request=self._best[0],
            best_outcome=self._best[1],
            failed_runs=self._failed,
            efforts=tuple(self._efforts),
            history=tuple(self._history),
        )

    def _count(self, requests: Sequence[Request], outcomes: Sequence[Outcome]) -> None:
        before = self._efforts[-1]
        cpu_seconds = before.cpu_seconds + math.fsum(outcome.cpu_seconds for outcome in outcomes)
        runs = before.runs + len(outcomes)
        self._efforts[-1] = LevelEffort(self.level, before.domain_size, runs, cpu_seconds)
        self._failed += sum(1 for outcome in outcomes if outcome.error)
        if self.level == 0:
            best = min(zip(requests, outcomes, strict=True), key=lambda run: standing(run[1]))
            if self._best is None or standing(best[1]) < standing(self._best[1]):
                self._best = best
