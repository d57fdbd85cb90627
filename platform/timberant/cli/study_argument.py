"""The STUDY argument that several commands share: a name under `results`, or a folder."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from timberant.errors import InputError

if TYPE_CHECKING:
    from timberant.store.store import Store


def add_study_argument(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "study", metavar="STUDY", nargs="?" if optional else None, help="a study's name or folder"
    )
    parser.add_argument(
        "--results",
        type=Path,
        default=Path("results"),
        metavar="DIR",
        help="where studies are looked up by name (default: ./results)",
    )


def open_study(namespace: argparse.Namespace) -> "Store":
    from timberant.store.store import Store

    for folder in (Path(namespace.study), namespace.results / namespace.study):
        if Store.exists(folder):
            return Store(folder)
    names = ", ".join(folder.name for folder in studies_in(namespace.results))
    raise InputError(
        f"{namespace.study!r} is neither a study's folder nor a study in {namespace.results}"
        + (f"; the studies there are: {names}" if names else "")
    )


def studies_in(results: Path) -> list[Path]:
    from timberant.store.store import Store

    return sorted(folder for folder in results.glob("*") if Store.exists(folder))
