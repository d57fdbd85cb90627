"""How many CPUs this process may really use. Ray would take all that the machine has."""

import math
import os
from pathlib import Path


def granted_cpus() -> int:
    """The least of what the affinity mask, the control group and Slurm allow."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    if (slurm := os.environ.get("SLURM_CPUS_ON_NODE", "")).isdigit():
        limits.append(int(slurm))
    limits += cgroup_quotas(Path("/sys/fs/cgroup"), Path("/proc/self/cgroup"))
    return max(1, min((limit for limit in limits if limit is not None), default=1))


def cgroup_quotas(root: Path, membership: Path) -> list[int]:
    """The CPU quotas, rounded up, of our control group and of those above it."""
    folders = [root]
    for line in _words(membership):
        if line.startswith("0::/"):
            group = Path(line.removeprefix("0::/"))
            folders += [root / parent for parent in (group, *group.parents)]
    quotas = [_words(folder / "cpu.max") for folder in folders]
    quotas.append(_words(root / "cpu/cpu.cfs_quota_us") + _words(root / "cpu/cpu.cfs_period_us"))
    return [
        math.ceil(int(quota[0]) / int(quota[1]))
        for quota in quotas
        if len(quota) == 2 and quota[0].isdigit()
    ]


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
