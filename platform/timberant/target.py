"""What the platform sees of a solver on a problem: a target, and the runs asked of it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

Value = float | int | str | bool
Parameters = tuple[tuple[str, Value], ...]
"""One combination: (name, value) for each active parameter, in the space's order."""

SEARCH, FRESH, TEST = "search", "fresh", "test"
"""Why a run is made: to find a winner, or to score it on new seeds, or on the test instances."""

EQUALS = "equals"
"""In a guided run's `detail`: its solution and others as good, to guide the next finer level."""


class Request(NamedTuple):
    """One run. With its target, everything that the outcome depends on."""

    level: int
    """0 is the original problem, 1 the first coarser one."""
    parameters: Parameters
    seed: int
    guidance: bytes = b""
    """Asks for a guided run: a JSON list, perhaps empty, of the next coarser level's `EQUALS`.

    A target that cannot be guided ignores it.
    """
    detailed: bool = False
    """Also return and store the solution itself. No part of the run's key."""
    stage: str = SEARCH


class Outcome(NamedTuple):
    """What a run gave. The target fills in the first five fields, the engine the rest."""

    cost: float
    """What searches minimise."""
    objective: float
    """What tables report: the cost, except where more is better."""
    excess: float = 0.0
    """How far the solution breaks its constraints; 0 if it is feasible."""
    measures: tuple[float, ...] = ()
    """Further figures, in the order of `Target.measures`."""
    detail: Mapping[str, Any] | None = None
    """The solution as JSON data, if the request was `detailed`."""
    error: str = ""
    cpu_seconds: float = 0.0
    wall_seconds: float = 0.0
    aborts: bool = False
    """A failure by which the target asks for the search to stop."""

    @property
    def feasible(self) -> bool:
        return self.excess == 0 and not self.error

    @property
    def rank(self) -> tuple[float, float]:
        """Orders outcomes: feasible by cost, then infeasible by excess, then failed."""
        return (self.excess, self.cost)

    @classmethod
    def failure(cls, error: str) -> "Outcome":
        return cls(cost=math.inf, objective=math.nan, excess=math.inf, error=error)


class Target(Protocol):
    """A problem, its coarser levels and a way to run it. It is pickled to the workers."""

    @property
    def measures(self) -> tuple[str, ...]:
        """The names of `Outcome.measures`."""

    @property
    def has_solutions(self) -> bool:
        """Whether a `detailed` run returns anything; if so, each search's best run is repeated."""

    def identity(self, level: int) -> str:
        """A digest of everything but the request that decides a run's outcome on `level`."""

    def prepare(self, level: int) -> None:
        """Compile and cache what runs on `level` need. Called once a worker, and not timed."""

    def run(self, request: Request) -> Outcome:
        """Perform one run, as a pure function of `identity` and `request`."""
