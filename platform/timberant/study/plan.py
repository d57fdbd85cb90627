"""From the cells of a sweep to its distinct searches. All bad input is refused here."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from timberant import settings
from timberant.errors import InputError
from timberant.settings import require
from timberant.store.records import Json, PlannedSearch
from timberant.study.config import Cell, Venue, common, read_cell, read_venue
from timberant.study.fingerprints import digest, revision
from timberant.study.subject import Subject, settings_of
from timberant.study.subjects import Subjects
from timberant.tuning import conduct
from timberant.tuning.chance import MOST_RUNS
from timberant.tuning.parameter import GRID_POINTS
from timberant.tuning.search import Assignment, Method, Rescoring
from timberant.tuning.space import Space
from timberant.tuning.space_files import load_space

MAX_SEARCHES = 1_000_000
MAX_SEARCH_RUNS = 10_000_000
"""The driver holds a search's outcomes, and a million take most of a gigabyte."""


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
    notes: tuple[str, ...] = ()
    """What the user should know of how the settings were taken."""


def plan_study(configs: Sequence[Json], arguments: Sequence[str]) -> StudyPlan:
    venue = read_venue(configs)
    common(configs, "analysis")
    cells = [read_cell(config) for config in configs]
    planner = _Planner(cells)
    for cell in cells:
        planner.add(cell)
    entries = tuple(planner.entries.values())
    notes = tuple(planner.notes)
    return StudyPlan(venue, entries, planner.commitments, list(configs), list(arguments), notes)


class _Planner:
    def __init__(self, cells: Sequence[Cell]) -> None:
        self.entries: dict[str, Entry] = {}
        self.commitments: dict[str, list[Any]] = {}
        self.notes: dict[str, None] = {}
        self._subjects = Subjects(cells)
        self._load_space = functools.cache(lambda name, points: load_space(name).with_grid(points))
        self._checked: set[tuple[str, str]] = set()

    def add(self, cell: Cell) -> None:
        """Cells that differ only in keys that their method ignores give the same searches."""
        name = cell.method["name"]
        method: Method = settings.instantiate(cell.method, "method")
        points = cell.grid_points if method.uses_grid else GRID_POINTS
        space = self._load_space(cell.space, points) if method.uses_space else Space()
        subject = self._subject(cell, space)
        asked = 1 if method.default_levels is None else cell.levels or method.default_levels
        training, testing = self._subjects.lists(cell)
        rescoring = Rescoring(cell.test.runs, len(training), len(testing))
        is_uneven = getattr(method, "runs", 0) % len(training)
        if cell.test.runs is None and not method.uses_space and is_uneven:
            # Its own runs would stand in for fresh ones, but do not cover the list evenly.
            rescoring = dataclasses.replace(rescoring, runs=1)
        first = Assignment(space, subject.count_levels(asked), cell.seed, 0, rescoring)
        _check_size(cell, method, first)

        own = settings_of("method", cell.method)
        code = digest(cell.method["_target_"], revision(type(method).__module__, conduct.__name__))
        shared: Json = {"test.runs": cell.test.runs, "test.instances": cell.test.instances}
        if method.uses_grid and space.ranges:
            shared["grid_points"] = points
            self._note_grid(cell, space)
        if method.uses_space and getattr(method, "runs", math.inf) < len(training):
            self._note_runs(cell, len(training))
        self._commit(subject.commitments | {f"{key} of {name}": own[key] for key in own})
        self._commit(shared | {f"the code of method {name}": code, "seed": cell.seed})
        if method.uses_space:
            self._commit({f"the space of solver {subject.labels[2]}": space.digest})

        search = digest(subject.key, name, own, code, space.digest, asked, cell.seed, shared)
        shared |= {"seed": cell.seed} | ({"space": cell.space} if method.uses_space else {})
        is_once = name in cell.once or cell.solver["name"] in cell.once
        for replicate in range(1 if is_once else cell.replicates):
            assignment = dataclasses.replace(first, replicate=replicate)
            record = PlannedSearch(
                key=digest(search, replicate),
                instance=subject.labels[0],
                case=subject.labels[1],
                method=name,
                solver=subject.labels[2],
                levels=asked,
                replicate=replicate,
                settings=subject.settings | own | shared,
                expected_runs=conduct.forecast(method, assignment),
            )
            self.entries.setdefault(record.key, Entry(record, subject, method, assignment))
        if len(self.entries) > MAX_SEARCHES:
            raise InputError(f"the sweep has more than {MAX_SEARCHES:,} searches; split it up")

    def _subject(self, cell: Cell, space: Space) -> Subject:
        subject = self._subjects.of(cell, space)
        if (subject.key, space.digest) not in self._checked:
            self._checked.add((subject.key, space.digest))
            try:
                for probe in space.probes():
                    subject.check(probe)
            except InputError as error:
                if not space.parameters:
                    raise
                solver = subject.labels[2]
                raise InputError(f"space {cell.space} does not fit {solver}: {error}") from error
        return subject

    def _note_grid(self, cell: Cell, space: Space) -> None:
        names = [parameter.name for parameter in space.ranges]
        listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
        note = (
            f"{cell.method['name']} needs a grid: it takes {cell.grid_points} evenly spaced values "
            f"(grid_points) and any default from the range of {listed}"
        )
        self.notes[note] = None

    def _note_runs(self, cell: Cell, instances: int) -> None:
        note = (
            f"with method.runs={cell.method['runs']}, a search by {cell.method['name']} meets only "
            f"that many of the {instances} training instances"
        )
        self.notes[note] = None

    def _commit(self, values: Json) -> None:
        for name, value in values.items():
            if value not in self.commitments.setdefault(name, []):
                self.commitments[name].append(value)


def _check_size(cell: Cell, method: Method, assignment: Assignment) -> None:
    levels, rescoring = assignment.levels, assignment.rescoring
    rule = f"at least {levels}, a run for each level"
    require((method.budget or levels) >= levels, "method.budget", method.budget, rule)
    most = MOST_RUNS // max(rescoring.training_instances, rescoring.test_instances)
    require((rescoring.runs or 0) <= most, "test.runs", rescoring.runs, f"at most {most:,}")
    if conduct.forecast(method, assignment) > MAX_SEARCH_RUNS:
        size = assignment.space.size
        raise InputError(
            f"{cell.method['name']} on space {cell.space}, whose grid has "
            f"{f'{size:,}' if size < 10**12 else f'about 1e{math.log10(size):.0f}'} combinations, "
            f"would take more than the {MAX_SEARCH_RUNS:,} runs that one search can hold. Lower "
            "method.budget, method.runs or grid_points, or use method=race"
        )
