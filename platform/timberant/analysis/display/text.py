"""Plain text for a terminal."""

import textwrap
from collections.abc import Iterable

from rich.cells import cell_len

from timberant.analysis.display.document import Section, Table, one_line

PROSE_WIDTH = 80
TABLE_WIDTH = 100


def as_text(sections: Iterable[Section]) -> str:
    blocks = []
    for section in sections:
        title = one_line(section.title)
        blocks.append(f"{title}\n{'=' * min(cell_len(title), PROSE_WIDTH)}")
        blocks += [_table(p) if isinstance(p, Table) else _paragraph(p) for p in section.parts]
    return "\n\n".join(blocks)


def _paragraph(text: str) -> str:
    return textwrap.fill(
        one_line(text), PROSE_WIDTH, break_long_words=False, break_on_hyphens=False
    )


def _table(table: Table) -> str:
    rows = [[one_line(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])

    def padded(row: list[str], column: int) -> str:
        space = " " * (widths[column] - cell_len(row[column]))
        return row[column] + space if column < table.labels else space + row[column]

    panels = (
        "\n".join("".join(f"  {padded(row, c)}" for c in columns).rstrip() for row in rows)
        for columns in _panels(widths, table.labels)
    )
    return _paragraph(table.caption) + "\n" + "\n\n".join(panels)


def _panels(widths: list[int], labels: int) -> list[list[int]]:
    """The columns of each part of a table that is too wide. Every part repeats the labels."""
    panels = [list(range(labels))]
    for column in range(labels, len(widths)):
        width = sum(widths[c] + 2 for c in (*panels[-1], column))
        if width > TABLE_WIDTH and len(panels[-1]) > labels:
            panels.append(list(range(labels)))
        panels[-1].append(column)
    return panels
