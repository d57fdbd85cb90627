"""A subject: a solver on a problem as a cell describes them, before any work has been done."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from timberant.engine.facts import Computation
from timberant.store.records import Json, ProblemRecord
from timberant.target import Parameters, Target

NO_CASE = "none"
"""The label where `case` means nothing."""


@dataclass(frozen=True)
class Prepared:
    target: Target
    coarsening_seconds: tuple[float, ...]
    """The CPU time that making each level took; 0 for the original."""
    problem: ProblemRecord | None


Preparation = Generator[Sequence[Computation], Mapping[str, Json], Prepared]
"""Yields what it needs computed and receives the results by key, so that subjects share a pool."""


class Subject(Protocol):
    @property
    def labels(self) -> tuple[str, str, str]:
        """Instance, case and solver, as the tables name them."""

    @property
    def key(self) -> str:
        """A digest of its data, settings and code."""

    @property
    def settings(self) -> Json:
        """The config keys that it depends on, for the tables."""

    @property
    def commitments(self) -> Json:
        """What a study must not change silently, each under a name fit for a message."""

    def check(self, parameters: Parameters) -> None:
        """Raise `InputError` unless the solver takes this combination."""

    def count_levels(self, asked: int | str) -> int:
        """How many levels a search gets that asks for a number, or for "auto"."""

    def prepare(self, levels: int) -> Preparation: ...


def together(
    preparations: Sequence[Preparation],
) -> Generator[Sequence[Computation], Mapping[str, Json], list[Prepared]]:
    """Advance them side by side, so that what they need is computed at once."""
    pending, prepared = dict(enumerate(preparations)), {}
    facts: Any = None  # a generator starts with None
    while True:
        needs: list[Computation] = []
        for place, preparation in list(pending.items()):
            try:
                needs += preparation.send(facts)
            except StopIteration as end:
                prepared[place] = end.value
                del pending[place]
        if not pending:
            return [prepared[place] for place in range(len(preparations))]
        facts = yield needs


def settings_of(group: str, config: Json) -> Json:
    """The settings of a method or a solver, under their config keys."""
    return {f"{group}.{key}": config[key] for key in config if key not in ("name", "_target_")}
