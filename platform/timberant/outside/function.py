"""`solver=python`: a function that is named by `_target_` and returns a cost."""

import importlib
import inspect
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from timberant.errors import InputError
from timberant.outside.pinned import Pinned
from timberant.outside.solver import Input, outcome_of, paths_of
from timberant.settings import locate
from timberant.target import Outcome, Parameters

_OWN_KEYS = ("name", "_target_", "_partial_", "files", "coarser", "coarsen")


def find(dotted: str, folder: Path) -> Any:
    """Import as `python` would if it were started in `folder`, but installed packages first."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
        importlib.invalidate_caches()
    try:
        return locate(dotted)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {dotted!r}: {type(error).__name__}: {error}") from error


@dataclass(frozen=True)
class Function:
    """Holds names rather than functions, so that it pickles whatever they are."""

    dotted: str
    coarsen: str | None
    folder: Path
    options: Mapping[str, Any]
    """The config's other keys, which are passed by name unless the space sets them."""
    files: tuple[Pinned, ...]
    supplied: tuple[str, ...]
    """Which of `instance` and `seed` it takes."""

    measures = ()

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> "Function":
        folder, names = Path.cwd(), (config["_target_"], config.get("coarsen"))
        files = []
        for dotted in filter(None, names):
            if not callable(found := find(dotted, folder)) or inspect.isclass(found):
                raise InputError(f"{dotted} is not a function")
            if source := getattr(sys.modules[dotted.rpartition(".")[0]], "__file__", None):
                files.append(Pinned.of(source, dotted))
        further = paths_of(config.get("files", []), "solver.files")
        files += [Pinned.of(path, "solver.files") for path in further]
        taken = _signature(names[0], folder).parameters
        takes_any = any(each.kind is each.VAR_KEYWORD for each in taken.values())
        supplied = tuple(name for name in ("instance", "seed") if takes_any or name in taken)
        options = {key: value for key, value in config.items() if key not in _OWN_KEYS}
        return cls(*names, folder, options, tuple(files), supplied)

    def check(self, parameters: Parameters) -> None:
        values = {**self.options, **dict(parameters)}
        if clashes := [name for name in self.supplied if name in values]:
            raise InputError(f"{clashes[0]} comes from the study, and cannot be a parameter")
        try:
            _signature(self.dotted, self.folder).bind(**values, **dict.fromkeys(self.supplied))
        except TypeError as error:
            raise InputError(f"{self.dotted}() cannot be called: {error}") from error

    def prepare(self) -> None:
        find(self.dotted, self.folder)

    def solve(self, instance: Input, parameters: Parameters, seed: int) -> Outcome:
        ours = {"instance": instance.content, "seed": seed}
        values = {**self.options, **dict(parameters), **{key: ours[key] for key in self.supplied}}
        cost = find(self.dotted, self.folder)(**values)
        if not hasattr(cost, "__float__"):
            return Outcome.failure(f"{self.dotted}() returned {type(cost).__name__}, not a number")
        return outcome_of(float(cost))


def _signature(dotted: str, folder: Path) -> inspect.Signature:
    try:
        return inspect.signature(find(dotted, folder))
    except ValueError as error:
        raise InputError(f"{dotted} has no signature; wrap it in a Python function") from error
