"""Lists and counts the grid of a space that has conditions or forbidden combinations."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from timberant.target import Parameters, Value
from timberant.tuning.expression import Expression
from timberant.tuning.parameter import Parameter

MOST_STATES = 20_000
"""Counting stops being exact where one step would take more than this many cases."""


class Stage(NamedTuple):
    """A parameter, with the rules that can be decided once it and all before it are."""

    parameter: Parameter
    condition: Expression | None
    forbidden: list[Expression]

    @property
    def reads(self) -> set[str]:
        rules = [*self.forbidden, *filter(None, [self.condition])]
        return set().union(*(rule.names for rule in rules))

    def is_active(self, active: Mapping[str, Value]) -> bool:
        return self.condition is None or self.condition.holds(active)

    def allows(self, active: Mapping[str, Value]) -> bool:
        return not any(rule.holds(active) for rule in self.forbidden)

    def extend(self, active: dict[str, Value]) -> Iterator[dict[str, Value]]:
        if not self.is_active(active):
            return filter(self.allows, [active])
        name = self.parameter.name
        return filter(self.allows, (active | {name: value} for value in self.parameter.values))


def walk(stages: Sequence[Stage]) -> Iterator[dict[str, Value]]:
    branches: list[Iterator[dict[str, Value]]] = [iter([{}])]
    while branches:
        if (active := next(branches[-1], None)) is None:
            branches.pop()
        elif len(branches) > len(stages):
            yield active
        else:
            branches.append(stages[len(branches) - 1].extend(active))


def count(stages: Sequence[Stage]) -> int:
    return math.prod(map(_count_group, _independent_groups(stages)))


def _independent_groups(stages: Sequence[Stage]) -> list[list[Stage]]:
    group_of = {stage.parameter.name: place for place, stage in enumerate(stages)}
    for stage in stages:
        merged = {group_of[name] for name in {stage.parameter.name, *stage.reads}}
        if len(merged) > 1:
            group_of = {name: min(merged) if g in merged else g for name, g in group_of.items()}
    groups: dict[int, list[Stage]] = {}
    for stage in stages:
        groups.setdefault(group_of[stage.parameter.name], []).append(stage)
    return list(groups.values())


def _count_group(stages: Sequence[Stage]) -> int:
    """Partial combinations that agree on all that later rules read are counted together."""
    last_read = {name: place for place, stage in enumerate(stages) for name in stage.reads}
    ways: Counter[Parameters] = Counter({(): 1})
    for place, stage in enumerate(stages):
        is_read, values = stage.parameter.name in last_read, len(stage.parameter.values)
        if len(ways) > 1 and len(ways) * (values if is_read else 1) > MOST_STATES:
            return ways.total() * math.prod(len(s.parameter.values) for s in stages[place:])
        before, ways = ways, Counter()
        for state, number in before.items():
            active = dict(state)
            if is_read:
                extensions = list(stage.extend(active))
            else:
                extensions = [active] if stage.allows(active) else []
                number *= values if stage.is_active(active) else 1
            for each in extensions:
                ways[tuple(pair for pair in each.items() if last_read[pair[0]] > place)] += number
    return ways.total()
