"""Makes the engine's jobs from planned searches, preparing their subjects together."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from timberant.engine.facts import Computation
from timberant.engine.job import Job
from timberant.engine.memory import Scope
from timberant.engine.runner import Runner
from timberant.store.records import Json
from timberant.study.panel import PanelTarget
from timberant.study.plan import Entry
from timberant.study.subject import Prepared, together
from timberant.tuning.conduct import conduct

Establish = Callable[[Iterable[Computation]], Mapping[str, Json]]


def prepare_subjects(entries: Sequence[Entry], establish: Establish) -> dict[str, Prepared]:
    """By subject key. Each gets as many levels as its deepest search needs."""
    deepest = {e.subject.key: e for e in sorted(entries, key=lambda e: e.assignment.levels)}
    preparation = together([e.subject.prepare(e.assignment.levels) for e in deepest.values()])
    facts: Any = None  # a generator starts with None
    while True:
        try:
            needs = preparation.send(facts)
        except StopIteration as end:
            return dict(zip(deepest, end.value, strict=True))
        facts = establish(needs)


def make_jobs(
    entries: Sequence[Entry], prepared: Mapping[str, Prepared]
) -> dict[Job, tuple[Entry, Prepared]]:
    """In the order to start them: scope by scope, and in each the narrowest search first."""
    groups: dict[tuple[str, int], list[Entry]] = {}
    for entry in entries:
        groups.setdefault((entry.subject.key, entry.record.replicate), []).append(entry)
    runners = {key: Runner(ready.target) for key, ready in prepared.items()}
    jobs = {}
    for (key, replicate), group in groups.items():
        ready = prepared[key]
        identities = tuple(map(ready.target.identity, range(len(ready.coarsening_seconds))))
        scope = Scope(runners[key], identities, group[0].subject.labels, replicate)
        if isinstance(ready.target, PanelTarget):
            scope.test_identity, scope.member = ready.target.test_identity, ready.target.member
        for entry in sorted(group, key=lambda entry: entry.method.width(entry.assignment)):
            start = functools.partial(conduct, entry.method, entry.assignment)
            jobs[Job(scope, start, entry.record.expected_runs)] = (entry, ready)
    return jobs
