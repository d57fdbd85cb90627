"""The solvers by name, from the files of `conf/solver/` and without Hydra."""

from typing import Any

import yaml

from timberant.errors import InputError
from timberant.settings import instantiate
from timberant.shipped import shipped_folder
from timberant.solvers.solver import Solver

_OTHER_PROBLEMS = {"command", "python"}
"""These run a user's own algorithm in a study, and solve no forest."""


def solver_names() -> list[str]:
    files = (shipped_folder("conf") / "solver").glob("*.yaml")
    return sorted({file.stem for file in files} - _OTHER_PROBLEMS)


def solver_defaults(name: str) -> dict[str, Any]:
    """The solver's file: `name`, `_target_` and every setting."""
    if name not in solver_names():
        raise InputError(f"there is no solver {name!r}; there are: {', '.join(solver_names())}")
    text = (shipped_folder("conf") / "solver" / f"{name}.yaml").read_text(encoding="utf-8")
    return yaml.safe_load(text)


def load_solver(name: str, /, **settings: Any) -> Solver:
    """Build a solver with some of its settings changed; `lambda_` stands for `lambda`."""
    changes = {key.removesuffix("_"): value for key, value in settings.items()}
    return instantiate(solver_defaults(name) | changes, "solver")
