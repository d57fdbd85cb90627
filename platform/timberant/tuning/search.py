"""What every search is: a generator that yields batches of runs and receives their outcomes."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

from timberant.target import Outcome, Parameters, Request
from timberant.tuning.space import Space


class Batch(NamedTuple):
    requests: Sequence[Request]
    """The search receives their outcomes, in this order."""
    ahead: Sequence[Request] = ()
    """Runs that it will probably ask for next, likeliest first. Idle workers may start them."""


@dataclass(frozen=True)
class Assignment:
    """What one search is given."""

    space: Space
    levels: int
    """The levels to use, the original included: 0 to `levels - 1`."""
    seed: int
    """The study's seed."""
    replicate: int


@dataclass(frozen=True)
class Incumbent:
    """A change of the best combination, and the effort spent up to then."""

    level: int
    parameters: Parameters
    mean_objective: float | None
    runs: int
    cpu_seconds: float


@dataclass(frozen=True)
class LevelEffort:
    level: int
    domain_size: int
    """The combinations still in the domain when the level began."""
    runs: int
    cpu_seconds: float


@dataclass(frozen=True)
class Result:
    parameters: Parameters
    """The winning combination."""
    mean_objective: float | None
    """Its mean over its feasible runs on the original problem; None if there was none."""
    best_request: Request
    best_outcome: Outcome
    """The best single run that the search read on the original problem."""
    failed_runs: int
    efforts: tuple[LevelEffort, ...]
    """Coarsest level first. A run that is read twice counts once."""
    history: tuple[Incumbent, ...]


Search = Generator[Batch, Sequence[Outcome], Result]


class Method(Protocol):
    """A frozen dataclass of settings, named by a file of `conf/method/`."""

    uses_space: ClassVar[bool]
    default_levels: ClassVar[int | None]
    """The levels used unless `levels` is set; None for a method that ignores `levels`."""

    def search(self, assignment: Assignment) -> Search:
        """Start one search. What it asks for depends only on `assignment` and the outcomes."""

    def expected_runs(self, assignment: Assignment) -> int:
        """About how many runs the search will read, for the progress bar."""

    def width(self, assignment: Assignment) -> int:
        """About how many cores the search can keep busy."""
