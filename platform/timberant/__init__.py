"""Experiments on metaheuristics, and plans for forest roads."""

import importlib
from typing import Any

# Each is imported when it is first used, so that no command pays for another's libraries.
_EXPORTS = {
    "Reading": "timberant.files.reading",
    "from_networkx": "timberant.files.graphs",
    "load_study": "timberant.analysis.frames",
    "read_instance": "timberant.files.instances",
    "solve": "timberant.planning.solving",
    "to_networkx": "timberant.files.graphs",
}

__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'timberant' has no attribute {name!r}")
    return getattr(importlib.import_module(_EXPORTS[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_EXPORTS})
