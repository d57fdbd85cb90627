"""How far a study has come, in words, from its store."""

import time
from collections import Counter

from timberant.store.records import FinishedSearch, Invocation, PlannedSearch, Progress
from timberant.store.store import Store
from timberant.study.progress import duration

SILENCE_SECONDS = 120
"""A process that has reported nothing for this long is not counted as working."""


def describe_status(store: Store) -> list[str]:
    planned, finished = store.read(PlannedSearch), store.read(FinishedSearch)
    runs = store.read_runs(["cpu_seconds"])
    errors = Counter(error.partition("\n")[0] for error in runs["error"].to_pylist() if error)
    cpu_seconds = runs["cpu_seconds"].to_numpy().sum() if len(runs) else 0.0
    done = len(planned.keys() & finished.keys())
    return [
        f"{store.study.resolve().name}: {_state(store, done == len(planned), bool(errors))}",
        f"  folder    {store.study}",
        f"  searches  {done:,} of {len(planned):,} finished",
        f"  runs      {len(runs):,} stored, {errors.total():,} failed, "
        f"{duration(cpu_seconds)} of CPU time",
        *(f"  failed    {count:,} with {cause}" for cause, count in errors.most_common(3)),
    ]


def _state(store: Store, complete: bool, failures: bool) -> str:
    reports = sorted(store.read(Progress).values(), key=lambda report: report.time)
    now = time.time()
    working = [r for r in reports if r.state == "running" and now - r.time < SILENCE_SECONDS]
    if complete:
        return "finished, with failed runs" if failures else "finished"
    if working:
        latest = working[-1]
        workers = sum(report.workers for report in working)
        rate = sum(report.runs_per_second for report in working)
        left = f", about {duration(latest.seconds_left)} left" if latest.seconds_left else ""
        return (
            f"running, {latest.fraction_done:.0%} done, {workers} workers, {rate:,.1f} runs/s"
            f"{left} (as of {duration(now - latest.time)} ago)"
        )
    if not reports:
        return "not started" if store.read(Invocation) else "empty"
    last = reports[-1]
    ago = duration(now - last.time)
    how = f"silent for {ago}" if last.state == "running" else f"{last.state} {ago} ago"
    return f"unfinished, {how}; repeating its command resumes it"
