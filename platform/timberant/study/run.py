"""Runs a planned study: whatever its store does not hold yet."""

import contextlib
import dataclasses
import functools
import importlib.metadata
import platform
import socket
import time
import uuid
from collections.abc import Callable, Sequence

from timberant.engine.driver import Driver
from timberant.engine.facts import establish
from timberant.engine.memory import Memory
from timberant.engine.pool import Pool
from timberant.errors import TimberantError
from timberant.store.records import FinishedSearch, Invocation, PlannedSearch, Progress
from timberant.store.segments import StoreError
from timberant.store.store import Store
from timberant.study.commitments import check_commitments
from timberant.study.jobs import make_jobs, prepare_subjects
from timberant.study.plan import Entry, StudyPlan
from timberant.study.pools import PoolOpener, open_pool
from timberant.study.progress import Display
from timberant.study.recorder import Recorder

_PACKAGES = ("timberant", "ray", "numba", "numpy", "pulp", "highspy", "hydra-core", "pyarrow")


def register(plan: StudyPlan) -> tuple[Store, str]:
    """Write down what the command is about to do. Return the store and the invocation's key."""
    check_commitments(plan)
    store = Store.create(plan.venue.folder)
    versions = {name: importlib.metadata.version(name) for name in _PACKAGES}
    invocation = Invocation(
        key=uuid.uuid4().hex,
        started=time.time(),
        host=socket.gethostname(),
        arguments=plan.arguments,
        configs=plan.configs,
        versions={"python": platform.python_version(), **versions},
        commitments=plan.commitments,
        analysis=plan.configs[0]["analysis"],
    )
    known = store.read(PlannedSearch)
    store.append([invocation, *(e.record for e in plan.entries if e.record.key not in known)])
    return store, invocation.key


def unfinished(plan: StudyPlan, store: Store) -> list[Entry]:
    """A search with failed runs counts, so that they are tried again."""
    sound = {key for key, search in store.read(FinishedSearch).items() if not search.failed_runs}
    return [entry for entry in plan.entries if entry.record.key not in sound]


def run_study(plan: StudyPlan, opener: PoolOpener = open_pool) -> Store:
    store, invocation = register(plan)
    entries = unfinished(plan, store)
    with Display() as display, contextlib.ExitStack() as stack:
        stored = len(plan.entries) - len(entries)
        display.say(f"study {plan.venue.study}: {len(plan.entries)} searches, {stored} stored")
        pool = functools.cache(lambda: stack.enter_context(opener(plan.venue)))
        _Attempt(plan, store, invocation, display, pool).run(entries)
    return store


class _Attempt:
    def __init__(
        self,
        plan: StudyPlan,
        store: Store,
        invocation: str,
        display: Display,
        pool: Callable[[], Pool],
    ) -> None:
        self._plan, self._store, self._display, self._pool = plan, store, display, pool
        self._progress = Progress(invocation, time.time(), "running", 0, 0, 0.0, 0.0, None)

    def run(self, entries: Sequence[Entry]) -> None:
        state = "interrupted"
        try:
            self._store.append([self._progress])
            state = "failed" if entries and not self._search(entries) else "finished"
        except TimberantError:
            state = "failed"
            raise
        finally:
            with contextlib.suppress(StoreError):  # on a full disk, the first error says it all
                last = dataclasses.replace(self._progress, time=time.time(), state=state)
                self._store.append([last])

    def _search(self, entries: Sequence[Entry]) -> bool:
        """Return whether every run succeeded."""
        facts = functools.partial(
            establish, store=self._store, open_pool=self._pool, tick=self._show_facts
        )
        prepared = prepare_subjects(entries, facts)
        self._store.append(ready.problem for ready in prepared.values() if ready.problem)
        jobs, memory = make_jobs(entries, prepared), Memory(self._store)
        recorder = Recorder(self._progress.key, jobs, self._plan.entries, memory, self._display)
        driver = Driver(list(jobs), self._pool(), memory, recorder)
        try:
            driver.drive()
            recorder.tick(driver)
        finally:
            self._progress = recorder.progress
        return not recorder.failed_searches

    def _show_facts(self, done: int, total: int) -> None:
        self._display.show(0, f"optima and caps: {done}/{total} solved")
