"""A parameter space, and the moves that searches make in it."""

import dataclasses
import hashlib
import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from timberant.target import Parameters
from timberant.tuning.chance import Chance
from timberant.tuning.parameter import Parameter


@dataclass(frozen=True)
class Space:
    """`Space()` has one combination, the empty one."""

    parameters: tuple[Parameter, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def size(self) -> int:
        """The number of combinations in `grid`."""
        return math.prod(len(parameter.values) for parameter in self.parameters)

    @cached_property
    def digest(self) -> str:
        """Changes with whatever a search can see, and not with a file's name or layout."""
        return hashlib.sha256(json.dumps(dataclasses.asdict(self)).encode()).hexdigest()[:32]

    @property
    def start(self) -> Parameters:
        return tuple((parameter.name, parameter.default) for parameter in self.parameters)

    def grid(self) -> Iterator[Parameters]:
        return itertools.product(*(parameter.pairs for parameter in self.parameters))

    def probes(self) -> Iterator[Parameters]:
        """A few combinations that together show every value, to try on a solver's settings."""
        columns = [parameter.pairs for parameter in self.parameters]
        for row in range(max(map(len, columns), default=1)):
            yield tuple(pairs[min(row, len(pairs) - 1)] for pairs in columns)

    def pick(self, chance: Chance) -> Parameters:
        """A random combination of the grid."""
        return tuple(chance.choice(parameter.pairs) for parameter in self.parameters)

    def neighbours(self, point: Parameters) -> list[Parameters]:
        """The combinations that differ from `point` in one parameter."""
        return [
            (*point[:place], pair, *point[place + 1 :])
            for place, parameter in enumerate(self.parameters)
            for pair in parameter.pairs
            if pair != point[place]
        ]
