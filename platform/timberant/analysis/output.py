"""Writes the files of a folder of results. Two processes may do so at once."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from timberant.analysis.display.spreadsheet import as_csv
from timberant.store.segments import write_atomically


def write_text(path: Path, text: str) -> None:
    write_atomically(path, lambda target: target.write_bytes(text.encode(errors="replace")))


def write_csv_files(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    for name, table in tables.items():
        write_text(folder / f"{name}.csv", as_csv(table))
