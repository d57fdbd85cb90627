"""What the line-by-line formats of a space have in common."""

import contextlib
import re
from collections.abc import Iterator

from timberant.errors import InputError
from timberant.tuning.parameter import Parameter, as_number

_BEFORE_COMMENT = re.compile(r"""("[^"]*"|'[^']*'|[^#])*""")


def numbered_lines(text: str, quotes: bool) -> Iterator[tuple[int, str]]:
    """Without comments and blank lines. With `quotes`, a quoted # starts no comment."""
    for place, line in enumerate(text.splitlines(), 1):
        match = _BEFORE_COMMENT.match(line) if quotes else None
        if content := (match[0] if match else line.partition("#")[0]).strip():
            yield place, content


@contextlib.contextmanager
def at_line(place: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"line {place}: {error}") from error


def add_parameter(parameters: dict[str, Parameter], new: Parameter) -> None:
    if parameters.setdefault(new.name, new) is not new:
        raise InputError(f"{new.name} is given twice")


def number(text: str) -> float:
    if (value := as_number(text.strip())) is None:
        raise InputError(f"{text.strip()!r} is not a finite number")
    return value
