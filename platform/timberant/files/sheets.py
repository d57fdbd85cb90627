"""The rows of a delimited text file or of a workbook's sheet, as text."""

import contextlib
import csv
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from timberant.errors import InputError
from timberant.files.headers import Column, header_score
from timberant.files.limits import MAX_BYTES, MAX_ROWS
from timberant.files.reading import Faults, Reading
from timberant.files.text import read_text

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")

_DELIMITERS = ",;\t| "
_ROWS_SEARCHED = 50
_WIDEST_HEADER = 2000

Row = tuple[int, list[str]]
"""The number that an editor shows for a row, and its cells."""


class Sheet(NamedTuple):
    label: str
    delimiter: str
    """Empty for a workbook."""
    header: Row
    body: Iterator[Row]


class Typed(str):
    """A number that a workbook held as a number, so that its point is beyond doubt."""

    __slots__ = ()


def text_sheet(path: Path, columns: Sequence[Column], reading: Reading, faults: Faults) -> Sheet:
    text = read_text(path, reading, faults)
    if text.count("\n") > MAX_ROWS + _ROWS_SEARCHED:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows")
    csv.field_size_limit(MAX_BYTES)  # an extra column may hold a whole geometry
    start = text[:100_000]
    tops = {mark: _top(_split(start, mark)) for mark in _DELIMITERS}
    scores = {mark: _best(rows, columns)[0] for mark, rows in tops.items()}
    delimiter = max(scores, key=scores.__getitem__)
    if '"' in text:
        _check_quotes(text, delimiter, path)
    return _below_header(str(path), delimiter, _split(text, delimiter), columns)


def sheet_names(path: Path) -> list[str]:
    with _workbook(path) as book:
        return [sheet.title for sheet in book.worksheets]


def workbook_sheet(path: Path, name: str | None, columns: Sequence[Column]) -> Sheet:
    """The sheet of that name or, without a name, the only one that has the columns."""
    with _workbook(path) as book:
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if name is None:
            scores = {title: _best(_top(_cells(s)), columns)[0][0] for title, s in sheets.items()}
            name, *others = (title for title in sheets if scores[title] == max(scores.values()))
            if others and scores[name] == sum(column.required for column in columns):
                raise InputError(
                    f"{path}: the sheets {name!r} and {others[0]!r} both have the columns; "
                    "save the one that you mean as a file of its own"
                )
        rows = list(_cells(sheets[name]))
    return _below_header(f"{path}, sheet {name!r}", "", iter(rows), columns)


@contextlib.contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path} unpacks to more than the limit of {MAX_BYTES:,} bytes")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(path, read_only=True, data_only=True)
            with contextlib.closing(book):
                yield book
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zip, zlib, XML or openpyxl itself
        raise InputError(f"cannot read {path} as a workbook: {error}") from error


def _cells(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state a wrong size
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > MAX_ROWS:
            raise ValueError(f"a sheet has more than the limit of {MAX_ROWS:,} rows")
        yield number, [_as_text(value) for value in values]


def _as_text(value: object) -> str:
    if type(value) is float:
        return Typed(repr(value))
    return "" if value is None else str(value)


def _split(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    for cells in reader:
        yield number, cells
        number = reader.line_num + 1


def _check_quotes(text: str, delimiter: str, path: Path) -> None:
    """A stray quotation mark would swallow the rows below it without a word."""
    lines = text.split("\n")
    rows = itertools.chain(_split(text + "\n", delimiter), [(len(lines) + 1, [])])
    for (number, _), (following, _) in itertools.pairwise(rows):
        if following > number + 1:
            record = "\n".join(lines[number - 1 : following - 1])
            try:
                next(csv.reader([record], delimiter=delimiter, skipinitialspace=True, strict=True))
            except csv.Error:
                raise InputError(
                    f"{path}, row {number}: a quotation mark is opened and not closed"
                ) from None


def _top(rows: Iterator[Row]) -> list[Row]:
    filled = (row for row in rows if "".join(row[1]).strip())
    return list(itertools.islice(filled, _ROWS_SEARCHED))


def _best(rows: list[Row], columns: Sequence[Column]) -> tuple[tuple[int, ...], int]:
    """The score and the place of the first row that looks most like the header."""
    best: tuple[tuple[int, ...], int] = ((0,), 0)
    needed = sum(column.required for column in columns)
    for place, (_, cells) in enumerate(rows):
        score = header_score(cells[:_WIDEST_HEADER], columns)
        if score > best[0]:
            best = (score, place)
        if score[0] == needed and score[2]:
            break
    return best


def _below_header(
    label: str, delimiter: str, rows: Iterator[Row], columns: Sequence[Column]
) -> Sheet:
    top = _top(rows)
    if not top:
        raise InputError(f"{label} is empty")
    place = _best(top, columns)[1]
    return Sheet(label, delimiter, top[place], itertools.chain(top[place + 1 :], rows))
