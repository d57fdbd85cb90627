"""What a batch job does when it is stopped: go back into the queue, a bounded number of times."""

import os

from timberant.cluster.allocation import own_job
from timberant.cluster.commands import slurm
from timberant.cluster.queue import job_facts


def requeue(most: int) -> str:
    """Unless the job was cancelled. Return what was done, in words."""
    job = own_job()
    if job is None:
        return "This is no Slurm job, so it cannot be requeued."
    facts, restarts = job_facts(job), int(os.environ.get("SLURM_RESTART_COUNT", 0))
    if int(facts.get("Restarts", 0)) > restarts:
        return f"Slurm has requeued job {job}."
    # Slurm sends SIGTERM for scancel, for the time limit and for preemption alike.
    is_preempted = facts.get("PreemptTime", "None") != "None"
    if facts["JobState"] != "RUNNING" and not is_preempted and facts.get("Reason") != "TimeLimit":
        return f"Job {job} was cancelled."
    if restarts >= most:
        return f"Job {job} has used all {most} of its requeues (slurm.requeues): submit it again."
    slurm("scontrol", "requeue", job)
    return f"Job {job} is requeued ({restarts + 1} of {most}), and will resume."
