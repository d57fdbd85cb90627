"""CSV that a spreadsheet opens without running anything."""

import re

import pandas as pd

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def as_csv(table: pd.DataFrame) -> str:
    """Figures keep every digit; an absent value is an empty field."""
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool", "boolean"]):
        safe[name] = table[name].astype(object).map(_inert)
    return safe.to_csv(index=False, header=list(map(_inert, table.columns)), lineterminator="\n")


def _inert(value: object) -> object:
    """Text that would be taken for a formula gets the apostrophe that marks it as text."""
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    value = value.replace("\r", " ")
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
