"""Plain text for a terminal."""

import textwrap
from collections.abc import Iterable

from rich.cells import cell_len

from timberant.analysis.display.document import Finding, Part, Section, Table, one_line

PROSE_WIDTH = 80
TABLE_WIDTH = 100
_GUTTER = "  "


def as_text(parts: Iterable[Part]) -> str:
    return "\n\n".join(filter(None, map(_block, parts)))


def _block(part: Part) -> str:
    match part:
        case Section():
            title = one_line(part.title)
            return f"{title}\n{'=' * min(cell_len(title), PROSE_WIDTH)}\n{as_text(part.parts)}"
        case Finding():
            claim = _paragraph(f"{part.topic}: {part.claim}", "* ", "  ")
            return f"{claim}\n{_paragraph(part.evidence, '  ', '  ')}".rstrip()
        case Table():
            panels = (_panel(part, columns) for columns in _panels(part))
            return _paragraph(part.caption) + "\n" + "\n\n".join(panels)
        case str():
            return _paragraph(part)
    return ""


def _paragraph(text: str, first: str = "", later: str = "") -> str:
    return textwrap.fill(
        one_line(text),
        PROSE_WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _widths(table: Table, columns: list[int]) -> dict[int, int]:
    rows = (table.header, *table.rows)
    widths = {c: max(cell_len(one_line(row[c])) for row in rows) for c in columns}
    for heading, under in table.spans(columns):
        widths[under[0]] += max(0, cell_len(one_line(heading)) - _extent(widths, under))
    return widths


def _extent(widths: dict[int, int], columns: list[int]) -> int:
    return sum(widths[column] + len(_GUTTER) for column in columns) - len(_GUTTER)


def _panels(table: Table) -> list[list[int]]:
    """The columns of each part of a table that is too wide. Every part repeats the labels."""
    labels, figures = list(range(table.labels)), range(table.labels, len(table.header))
    units = [under for _, under in table.spans(figures)] if table.over else [[c] for c in figures]
    panels = [labels]
    for unit in units:
        wider = panels[-1] + unit
        if panels[-1] != labels and _extent(_widths(table, wider), wider) + 2 > TABLE_WIDTH:
            panels.append(labels + unit)
        else:
            panels[-1] = wider
    return panels


def _panel(table: Table, columns: list[int]) -> str:
    widths = _widths(table, columns)
    lines = [
        [_padded(row[c], widths[c], flush_left=c < table.labels) for c in columns]
        for row in (table.header, *table.rows)
    ]
    lines.insert(1, ["-" * widths[column] for column in columns])
    if table.over:
        spans = table.spans(columns)
        lines.insert(0, [_padded(text, _extent(widths, under), True) for text, under in spans])
    return "\n".join((_GUTTER + _GUTTER.join(line)).rstrip() for line in lines)


def _padded(text: str, width: int, flush_left: bool) -> str:
    text = one_line(text)
    space = " " * (width - cell_len(text))
    return text + space if flush_left else space + text
