"""One parameter of a space."""

from dataclasses import dataclass
from functools import cached_property

from timberant.errors import InputError
from timberant.target import Value


@dataclass(frozen=True)
class Parameter:
    name: str
    values: tuple[Value, ...]
    default: Value
    """Where local search starts."""

    def __post_init__(self) -> None:
        if len(set(self.values)) < len(self.values):
            raise InputError("a value is listed twice")
        if self.default not in self.values:
            raise InputError(f"the default {self.default!r} is not one of its values")

    @cached_property
    def pairs(self) -> tuple[tuple[str, Value], ...]:
        """(name, value) for each value. Combinations share these, which keeps a grid small."""
        return tuple((self.name, value) for value in self.values)
