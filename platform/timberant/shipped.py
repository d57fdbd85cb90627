"""Finds the folders that stand at the top of the repository and inside the wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def shipped_folder(name: str) -> Path:
    """Return `conf`, `jobs` or `slurm`, whether we run from a checkout or an installed wheel."""
    in_wheel = _PACKAGE / "_shipped" / name
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1] / name
