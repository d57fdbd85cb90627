"""`timberant cancel STUDY`: ends a study's Slurm jobs."""

import argparse

from timberant.cli.study_argument import add_study_argument, open_study


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="timberant cancel",
        description="End a study's Slurm jobs. What they did is kept; submitting again resumes.",
    )
    add_study_argument(parser)
    store = open_study(parser.parse_args(arguments))

    from timberant.cluster.commands import slurm
    from timberant.cluster.queue import job_name, jobs_of, own_jobs

    live = [job for job in jobs_of(store, own_jobs()) if not job.has_ended]
    ours = {job.number: None for job in live if job.name == job_name(store.study)}
    # Newest first, or the job that writes the tables would start when its array ends.
    for number in reversed(ours):
        slurm("scancel", number)
        print(f"Cancelled job {number}.")
    for job in live:
        if job.number not in ours:
            print(f"Job {job.id} is an allocation of your own: `scancel {job.id}` ends all of it.")
    if not live:
        print(f"Slurm has no job of {store.study}.")
    return 0
