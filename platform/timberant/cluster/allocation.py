"""The Slurm allocation that this process runs in, as its environment describes it."""

import os
import re
from typing import NamedTuple

from timberant.cluster.commands import SlurmError, slurm

_FIRST_SPECIAL_STEP = 0xFFFFFFF0
"""Ids from here on are the batch script and salloc's shell, not steps that srun started."""


class Allocation(NamedTuple):
    cpus: dict[str, int]
    """By node."""
    here: str | None
    """The node that we run on; None on a login node, as under salloc."""


def current_allocation() -> Allocation | None:
    """None outside Slurm, and under `srun`, where a task has only its own CPUs."""
    names, counts = (os.environ.get(f"SLURM_JOB_{key}") for key in ("NODELIST", "CPUS_PER_NODE"))
    step = os.environ.get("SLURM_STEP_ID", "")
    if not names or not counts or (step.isdigit() and int(step) < _FIRST_SPECIAL_STEP):
        return None
    cpus = expand_counts(counts)
    nodes = [names] if len(cpus) == 1 else slurm("scontrol", "show", "hostnames", names).split()
    if len(nodes) != len(cpus):
        raise SlurmError(f"Slurm names the nodes {names}, but CPU counts {counts}")
    here = os.environ.get("SLURMD_NODENAME")
    return Allocation(dict(zip(nodes, cpus, strict=True)), here if here in nodes else None)


def expand_counts(text: str) -> list[int]:
    """`4(x2),1` is 4, 4, 1."""
    groups = re.findall(r"(\d+)(?:\(x(\d+)\))?", text)
    return [int(count) for count, times in groups for _ in range(int(times or 1))]


def own_job() -> str | None:
    """As squeue names it. A task's $SLURM_JOB_ID can stand for its whole array."""
    array, task = (os.environ.get(f"SLURM_ARRAY_{key}_ID") for key in ("JOB", "TASK"))
    return f"{array}_{task}" if array and task else os.environ.get("SLURM_JOB_ID")
