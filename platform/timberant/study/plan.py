"""From the cells of a sweep to its distinct searches. All bad input is refused here."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from timberant import settings
from timberant.errors import InputError
from timberant.files.instances import read_instance
from timberant.problem.instance import Instance
from timberant.store.records import Json, PlannedSearch
from timberant.study.config import Cell, Venue, common, read_cell, read_venue
from timberant.study.fingerprints import digest, revision
from timberant.study.forest_subject import ForestSubject
from timberant.study.subject import Subject, settings_of
from timberant.tuning.search import Assignment, Method
from timberant.tuning.space import Space
from timberant.tuning.space_files import load_space

MAX_SEARCHES = 1_000_000


@dataclass(frozen=True)
class Entry:
    """One search."""

    record: PlannedSearch
    subject: Subject
    method: Method
    assignment: Assignment
    is_slice: bool = False
    """It does a share of the planned search's runs, and has no result to store."""


@dataclass(frozen=True)
class StudyPlan:
    """Holds its data, so it can be pickled when a job is submitted and run when the job starts."""

    venue: Venue
    entries: tuple[Entry, ...]
    commitments: dict[str, list[Any]]
    configs: list[Json]
    arguments: list[str]


def plan_study(configs: Sequence[Json], arguments: Sequence[str]) -> StudyPlan:
    venue = read_venue(configs)
    common(configs, "analysis")
    cells = [read_cell(config) for config in configs]
    planner = _Planner(cells)
    for cell in cells:
        planner.add(cell)
    entries = tuple(planner.entries.values())
    return StudyPlan(venue, entries, planner.commitments, list(configs), list(arguments))


class _Planner:
    def __init__(self, cells: Sequence[Cell]) -> None:
        self.entries: dict[str, Entry] = {}
        self.commitments: dict[str, list[Any]] = {}
        self._cells = cells
        self._read_instance = functools.cache(read_instance)
        self._load_space = functools.cache(load_space)
        self._subjects: dict[str, Subject] = {}
        self._checked: set[tuple[str, str]] = set()

    def add(self, cell: Cell) -> None:
        """Cells that differ only in keys that their method ignores give the same searches."""
        name = cell.method["name"]
        method: Method = settings.instantiate(cell.method, "method")
        space = self._load_space(cell.space) if method.uses_space else Space()
        subject = self._subject(cell, space)
        asked = 1 if method.default_levels is None else cell.levels or method.default_levels
        levels = subject.count_levels(asked)

        own = settings_of("method", cell.method)
        code = digest(cell.method["_target_"], revision(type(method).__module__))
        shared: Json = {"seed": cell.seed} | ({"space": cell.space} if method.uses_space else {})
        self._commit(subject.commitments | {f"{key} of {name}": own[key] for key in own})
        self._commit({f"the code of method {name}": code, "seed": cell.seed})
        if method.uses_space:
            self._commit({f"the space of solver {subject.labels[2]}": space.digest})

        search = digest(subject.key, name, own, code, space.digest, asked, cell.seed)
        for replicate in range(1 if name in cell.once else cell.replicates):
            assignment = Assignment(space, levels, cell.seed, replicate)
            record = PlannedSearch(
                key=digest(search, replicate),
                instance=subject.labels[0],
                case=subject.labels[1],
                method=name,
                solver=subject.labels[2],
                levels=asked,
                replicate=replicate,
                settings=subject.settings | own | shared,
                expected_runs=method.expected_runs(assignment),
            )
            self.entries.setdefault(record.key, Entry(record, subject, method, assignment))
        if len(self.entries) > MAX_SEARCHES:
            raise InputError(f"the sweep has more than {MAX_SEARCHES:,} searches; split it up")

    def _subject(self, cell: Cell, space: Space) -> Subject:
        instance = self._read_instance(cell.instance, cell.discount_rate, cell.reading)
        new = ForestSubject.of(cell, instance, self._label(cell, instance), space.names)
        subject = self._subjects.setdefault(new.key, new)
        if (subject.key, space.digest) not in self._checked:
            self._checked.add((subject.key, space.digest))
            try:
                for probe in space.probes():
                    subject.check(probe)
            except InputError as error:
                solver = cell.solver["name"]
                raise InputError(f"space {cell.space} does not fit {solver}: {error}") from error
        return subject

    def _label(self, cell: Cell, instance: Instance) -> str:
        """An instance goes by its name, unless another in the sweep has the same."""
        return instance.name if len(self._sources[instance.name]) == 1 else cell.instance

    @functools.cached_property
    def _sources(self) -> dict[str, set[str]]:
        sources: dict[str, set[str]] = {}
        for cell in self._cells:
            name = self._read_instance(cell.instance, cell.discount_rate, cell.reading).name
            sources.setdefault(name, set()).add(cell.instance)
        return sources

    def _commit(self, values: Json) -> None:
        for name, value in values.items():
            if value not in self.commitments.setdefault(name, []):
                self.commitments[name].append(value)
