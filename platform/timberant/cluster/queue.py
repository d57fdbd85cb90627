"""Our jobs as squeue sees them. sacct needs a database, which many sites lack."""

import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from timberant.cluster.commands import slurm
from timberant.store.records import Invocation
from timberant.store.store import Store

_ENDED = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED"),
    *("NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"),
}


class QueuedJob(NamedTuple):
    id: str
    """Such as 12, 12_3 for a task of an array, or 12_[4-9] for those that wait."""
    state: str
    elapsed: str
    left: str
    nodes: str
    reason: str
    name: str

    @property
    def number(self) -> str:
        """The id that sbatch gave."""
        return self.id.partition("_")[0]

    @property
    def has_ended(self) -> bool:
        return self.state in _ENDED

    def __str__(self) -> str:
        if self.state == "RUNNING":
            return f"{self.id} RUNNING on {self.nodes} for {self.elapsed}, {self.left} to its limit"
        reason = "" if self.reason in ("None", "") else f" ({self.reason})"
        return f"{self.id} {self.state}{reason}"


def job_name(study: Path) -> str:
    """The same for every job of a study, and for no other study's."""
    folder = study.resolve()
    tag = hashlib.blake2b(os.fsencode(folder), digest_size=4).hexdigest()
    return f"{re.sub(r'[^A-Za-z0-9_.]+', '_', folder.name)[:40]}-timberant-{tag}"


def own_jobs() -> list[QueuedJob]:
    """This user's, oldest first. Slurm forgets a job some minutes after its end."""
    options = ["--noheader", "--all", "--states=all", f"--user={os.getuid()}", "--sort=i"]
    rows = slurm("squeue", *options, "--format=%i|%T|%M|%L|%N|%r|%j").splitlines()
    return [QueuedJob(*row.split("|", 6)) for row in rows if row.count("|") >= 6]


def jobs_of(store: Store, jobs: Sequence[QueuedJob]) -> list[QueuedJob]:
    """Those that bear the study's name, and users' own in which it has run."""
    name, hosts = job_name(store.study), {each.job for each in store.read(Invocation).values()}
    return [job for job in jobs if job.name == name or job.id in hosts]


def job_facts(job: str) -> dict[str, str]:
    """From `scontrol show job`. Only values without spaces are whole."""
    pairs = re.findall(r"(\w+)=(\S*)", slurm("scontrol", "show", "job", "--oneliner", job))
    return dict(reversed(pairs))  # users' text comes last, and must not shadow a field
