"""A planned study on disk, from `submit` until its job starts."""

import json
import pickle
from pathlib import Path

from timberant.errors import InputError
from timberant.store.segments import write_atomically
from timberant.study.fingerprints import revision
from timberant.study.plan import StudyPlan

_GROUPS = ("solver", "method")


def save_snapshot(plan: StudyPlan, path: Path) -> None:
    """One line of JSON with the revisions of the code that the plan needs, then the plan."""
    targets = [config[group]["_target_"] for config in plan.configs for group in _GROUPS]
    modules = {StudyPlan.__module__, *(target.rpartition(".")[0] for target in targets)}
    header = json.dumps({module: revision(module) for module in sorted(modules)})
    content = header.encode() + b"\n" + pickle.dumps(plan)
    write_atomically(path, lambda temporary: temporary.write_bytes(content))


def load_snapshot(path: Path) -> StudyPlan:
    try:
        header, _, body = path.read_bytes().partition(b"\n")
        revisions = json.loads(header)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the submitted plan {path}: {error}") from error
    if changed := [module for module, then in revisions.items() if revision(module) != then]:
        raise InputError(
            f"the code has changed since this job was submitted: {', '.join(changed)}, or a "
            "module imported there. Nothing was run. Restore the code, or submit again"
        )
    plan: StudyPlan = pickle.loads(body)
    return plan
