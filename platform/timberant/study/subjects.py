"""Makes each cell's subject, reading every instance and program only once."""

import functools
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from timberant.errors import InputError
from timberant.files.instances import read_instance
from timberant.study.config import Cell
from timberant.study.fingerprints import digest
from timberant.study.forest_subject import ForestSubject
from timberant.study.front_subject import FrontSubject, finds_fronts
from timberant.study.instance_lists import Listed, list_instances, list_label
from timberant.study.outside_subject import NO_INSTANCE, Outsider, OutsideSubject, is_outside
from timberant.study.panel import Panel
from timberant.study.subject import Subject
from timberant.tuning.space import Space


class Lists(NamedTuple):
    training: tuple[Listed, ...]
    testing: tuple[Listed, ...]


class Subjects:
    def __init__(self, cells: Sequence[Cell]) -> None:
        self._cells = cells
        self._read_instance = functools.cache(read_instance)
        self._known: dict[str, Subject] = {}
        self._outsiders: dict[tuple[str, str], Outsider] = {}
        self._lists: dict[str, Lists] = {}

    def of(self, cell: Cell, space: Space) -> Subject:
        lists = self.lists(cell)
        members = list(self._members(cell, space, lists))
        new, count = members[0], len(lists.training)
        if len(members) > 1:
            labels = [member.labels[0] for member in members[:count]]
            label = labels[0] if count == 1 else list_label(cell.instance, labels)
            new = Panel(label, tuple(members[:count]), tuple(members[count:]))
        return self._known.setdefault(new.key, new)

    def lists(self, cell: Cell) -> Lists:
        key = json.dumps([cell.instance, cell.test.instances, cell.solver])
        if key not in self._lists:
            self._lists[key] = self._read_lists(cell)
        return self._lists[key]

    def _read_lists(self, cell: Cell) -> Lists:
        testing = list_instances(cell.test.instances, "test.instances")
        if is_outside(cell.solver):
            outsider = self._outsider(cell, Space())
            if not outsider.takes_instance or (cell.instance is None and outsider.is_function):
                if testing:
                    raise InputError(f"test.instances: {outsider.name} is given no instance")
                return Lists((NO_INSTANCE,), ())
        if not (training := list_instances(cell.instance, "instance")):
            raise InputError("instance is an empty list")
        if len(training) > 1 and is_outside(cell.solver):
            for level in self._outsider(cell, Space()).coarser:
                if not Path(level).expanduser().is_dir():
                    raise InputError(f"solver.coarser: for a list, {level} must be a folder")
        return Lists(training, testing)

    def _members(self, cell: Cell, space: Space, lists: Lists) -> Iterator[Subject]:
        everyone = lists.training + lists.testing
        labels = [self._label(cell, listed) for listed in everyone]
        company = digest(labels, len(lists.training))
        for number, (listed, label) in enumerate(zip(everyone, labels, strict=True), 1):
            if is_outside(cell.solver):
                outsider, is_test = self._outsider(cell, space), number > len(lists.training)
                yield OutsideSubject.of(outsider, listed, label, number, is_test, company)
            else:
                yield self._forest(cell, space, listed, label)

    def _label(self, cell: Cell, listed: Listed) -> str:
        """An instance goes by its name, unless another in the sweep has the same."""
        name = self._name(cell, listed)
        return name if len(self._sources[name]) == 1 else " ".join(listed).strip()

    def _forest(self, cell: Cell, space: Space, listed: Listed, label: str) -> Subject:
        instance = self._read_instance(listed.source, cell.discount_rate, cell.reading)
        kind = FrontSubject if finds_fronts(cell.solver) else ForestSubject
        return kind.of(cell, instance, label, space.names)

    def _outsider(self, cell: Cell, space: Space) -> Outsider:
        key = json.dumps(cell.solver), space.digest
        if key not in self._outsiders:
            self._outsiders[key] = Outsider.of(cell.solver, space)
        return self._outsiders[key]

    def _name(self, cell: Cell, listed: Listed) -> str:
        if is_outside(cell.solver):
            return Path(listed.source).name or listed.source
        return self._read_instance(listed.source, cell.discount_rate, cell.reading).name

    @functools.cached_property
    def _sources(self) -> dict[str, set[Listed]]:
        sources: dict[str, set[Listed]] = {}
        for cell in self._cells:
            lists = self.lists(cell)
            for listed in lists.training + lists.testing:
                sources.setdefault(self._name(cell, listed), set()).add(listed)
        return sources
