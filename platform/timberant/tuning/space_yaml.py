"""Reads a space in our own YAML form."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, ClassVar

import yaml

from timberant.errors import InputError
from timberant.target import Value
from timberant.tuning.parameter import Parameter
from timberant.tuning.space import Space

MOST_VALUES = 100_000
_KEYS = ("values", "low", "high", "step", "default")
_EXAMPLE = "alpha: [0.1, 0.5, 1] or alpha: {low: 0, high: 1, step: 0.05}"


class _Loader(yaml.SafeLoader):
    """Reads 1e-5 as a number, and on, no, 010 and 1:30 as text; refuses a repeated key."""

    yaml_implicit_resolvers: ClassVar[dict] = {}  # type: ignore[misc]

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        keys = [key.value for key, _ in node.value]
        for key in keys:
            if keys.count(key) > 1:
                raise InputError(f"{key} is given twice")
        return super().construct_mapping(node, deep)


for _tag, _pattern in {
    "null": r"~|null|",
    "bool": r"true|True|false|False",
    "int": r"[-+]?(0|[1-9]\d*)",
    "float": r"[-+]?((\d+\.\d*|\.\d+)([eE][-+]?\d+)?|\d+[eE][-+]?\d+|\.inf|\.nan)",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"({_pattern})$"), None)


def read_yaml(text: str) -> Space:
    try:
        document = yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"not valid YAML: {error}") from error
    if isinstance(document, dict) and "parameters" not in document:
        document = {"parameters": document}
    entries = document.get("parameters") if isinstance(document, dict) else None
    if not isinstance(entries, dict) or not entries:
        raise InputError(f"it names no parameters; write one a line, such as {_EXAMPLE}")
    _refuse_unknown(document, ("parameters",))
    return Space(tuple(_named_parameter(str(name), entry) for name, entry in entries.items()))


def _named_parameter(name: str, entry: Any) -> Parameter:
    try:
        return _parameter(name, entry)
    except InputError as error:
        raise InputError(f"parameter {name}: {error}") from error


def _parameter(name: str, entry: Any) -> Parameter:
    if not isinstance(entry, dict):
        entry = {"values": entry if isinstance(entry, list) else [entry]}
    _refuse_unknown(entry, _KEYS)
    given = set(entry) - {"default"}
    if given == {"values"}:
        values = _listed(entry["values"])
    elif given == {"low", "high", "step"}:
        values = _stepped(*(_number(entry, key) for key in ("low", "high", "step")))
    else:
        raise InputError(f"give either values, or low, high and step, such as {_EXAMPLE}")
    default = entry.get("default", values[(len(values) - 1) // 2])
    return Parameter(name, values, values[values.index(default)] if default in values else default)


def _listed(values: Any) -> tuple[Value, ...]:
    if not isinstance(values, list) or not values:
        raise InputError(f"values must be a list of at least one value, not {values!r}")
    for value in values:
        if not isinstance(value, str | bool) and not _is_number(value):
            raise InputError(f"{value!r} is not a finite number, text, true or false")
    if {type(value) for value in values} == {int, float}:
        return tuple(map(float, values))  # so that [0.5, 1] shares its runs with [0.5, 1.0]
    return tuple(values)


def _stepped(low: float, high: float, step: float) -> tuple[Value, ...]:
    """Counts in exact fractions, since 0.1 + 0.2 is not 0.3 in floats."""
    if step <= 0 or high < low:
        raise InputError("step must be above 0, and high no less than low")
    first, last, pace = (Fraction(str(number)) for number in (low, high, step))
    count = (last - first) // pace + 1
    if count > MOST_VALUES:
        raise InputError(f"step {step} gives {count:,} values; the most is {MOST_VALUES:,}")
    kind = int if all(isinstance(number, int) for number in (low, high, step)) else float
    return tuple(kind(first + index * pace) for index in range(count))


def _number(entry: Mapping[str, Any], key: str) -> float:
    if not _is_number(entry[key]):
        raise InputError(f"{key} must be a finite number, not {entry[key]!r}")
    return entry[key]


def _is_number(value: Any) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def _refuse_unknown(entry: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for key in entry:
        if key not in known:
            raise InputError(f"unknown key {key!r}; the keys are: {', '.join(known)}")
