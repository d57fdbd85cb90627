"""What there is to say, before it has a format."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Table:
    name: str
    """For its file."""
    caption: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    """The leading columns that hold names. The others hold figures, and are set flush right."""
    over: list[str] = field(default_factory=list)
    """A heading above each column of figures. Neighbours with the same one share it."""

    def spans(self, columns: Iterable[int] | None = None) -> list[tuple[str, list[int]]]:
        """The upper headings of these columns, or of all, each with the columns under it."""
        over = [""] * (len(self.header) - len(self.over)) + self.over
        spans: list[tuple[str, list[int]]] = []
        for column in range(len(over)) if columns is None else columns:
            if not spans or spans[-1][0] != over[column]:
                spans.append((over[column], []))
            spans[-1][1].append(column)
        return spans


@dataclass(frozen=True)
class Plot:
    """One panel. It is drawn only when it is saved."""

    name: str
    """For its file."""
    caption: str
    draw: Callable[["Axes"], object]
    size: tuple[float, float] = (4.8, 3.2)
    """In inches."""


@dataclass(frozen=True)
class Finding:
    topic: str
    claim: str
    """One short sentence."""
    evidence: str


@dataclass(frozen=True)
class Verbatim:
    """A command or an error message, with its line breaks."""

    text: str


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence["Part"]
    """A string is a paragraph. A page shows a section within a section folded."""


Part = str | Table | Plot | Finding | Verbatim | Section


def leaves(parts: Iterable[Part]) -> Iterator[Part]:
    for part in parts:
        yield from leaves(part.parts) if isinstance(part, Section) else [part]


def one_line(text: str) -> str:
    """Without line breaks, terminal escapes and other control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def file_names(names: Iterable[str]) -> list[str]:
    """Safe on any file system, and distinct even where case is ignored."""
    found: dict[str, str] = {}
    for name in names:
        stem = free = re.sub(r"[^\w-]+", "_", name, flags=re.ASCII)[:100]
        number = 1
        while free.lower() in found:
            number += 1
            free = f"{stem}-{number}"
        found[free.lower()] = free
    return list(found.values())
