"""What there is to say, before it has a format."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    name: str
    """For its file. Made by `file_name` if it holds a user's text."""
    caption: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    """The leading columns that hold names. The others hold figures, and are set flush right."""


@dataclass(frozen=True)
class Section:
    title: str
    parts: list[str | Table]
    """Paragraphs and tables."""


def one_line(text: str) -> str:
    """Without line breaks, terminal escapes and other control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def file_name(*words: str) -> str:
    return re.sub(r"[^\w-]+", "_", "-".join(words), flags=re.ASCII)[:100]
