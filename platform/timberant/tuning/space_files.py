"""Finds a space by name or path, and reads it."""

from pathlib import Path

from timberant.errors import InputError
from timberant.shipped import shipped_folder
from timberant.tuning.space import Space
from timberant.tuning.space_yaml import read_yaml


def built_in_spaces() -> dict[str, Path]:
    return {path.stem: path for path in sorted((shipped_folder("conf") / "space").glob("*.yaml"))}


def load_space(name_or_path: str) -> Space:
    built_in = built_in_spaces()
    path = built_in.get(name_or_path, Path(name_or_path).expanduser())
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(
            f"space {name_or_path!r} is neither built in ({', '.join(built_in)}) "
            f"nor a file that can be read: {error.strerror}"
        ) from error
    try:
        return read_yaml(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
