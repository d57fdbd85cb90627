"""A program or a Python function on one instance, which may be any file."""

import inspect
import time
from dataclasses import dataclass
from pathlib import Path

from timberant import settings
from timberant.engine.runner import describe
from timberant.errors import InputError, TimberantError
from timberant.outside.command import Command
from timberant.outside.function import Function, find
from timberant.outside.pinned import Pinned
from timberant.outside.solver import Input, OutsideSolver, OutsideTarget, paths_of
from timberant.store.records import Json
from timberant.study.fingerprints import digest, revision
from timberant.study.instance_lists import Listed
from timberant.study.subject import NO_CASE, Preparation, Prepared, settings_of
from timberant.target import Parameters
from timberant.tuning.space import Space

AUTO_LEVELS = 4
"""Where a function makes the levels, and so could go on for ever."""
NO_INSTANCE = Listed("none")


def is_outside(config: Json) -> bool:
    """Our own solvers are classes, and so is `Command`."""
    kind = find(config["_target_"], Path.cwd())
    return kind is Command or config["name"] == "python" or not inspect.isclass(kind)


@dataclass(frozen=True)
class Outsider:
    """A solver as a cell configures it, whatever the instance."""

    name: str
    solver: OutsideSolver
    settings: Json
    code: str
    wording: str
    """A digest of how parameters are written on a command line."""
    coarser: tuple[str, ...]

    @classmethod
    def of(cls, config: Json, space: Space) -> "Outsider":
        name, dotted = config["name"], config["_target_"]
        solver: OutsideSolver
        if find(dotted, Path.cwd()) is Command:
            solver, sources = settings.instantiate(config, "solver").program(space), ""
            own = settings_of("solver", config)
        else:
            solver = Function.of(config)
            named = filter(None, (dotted, solver.coarsen))
            sources = revision(*(each.rpartition(".")[0] for each in named))
            own = settings_of("solver", {k: v for k, v in config.items() if k not in space.names})
            name = dotted if name == "python" else name
        code = digest(dotted, sources, [file.digest for file in solver.files])
        wording = digest([(p.name, p.label, p.spellings) for p in space.parameters])
        coarser = paths_of(config.get("coarser", []), "solver.coarser")
        if coarser and config.get("coarsen"):
            raise InputError("give solver.coarser or solver.coarsen, not both")
        return cls(name, solver, own, code, wording, tuple(coarser))

    @property
    def is_function(self) -> bool:
        return isinstance(self.solver, Function)

    @property
    def takes_instance(self) -> bool:
        return not isinstance(self.solver, Function) or "instance" in self.solver.supplied


@dataclass(frozen=True)
class OutsideSubject:
    labels: tuple[str, str, str]
    outsider: Outsider
    inputs: tuple[Input, ...]
    """The instance, and the coarser ones that are files."""

    @classmethod
    def of(
        cls,
        outsider: Outsider,
        listed: Listed,
        label: str,
        number: int,
        is_test: bool,
        company: str,
    ) -> "OutsideSubject":
        """`company` is a digest of the lists that it stands in."""
        labels = (label, NO_CASE, outsider.name)
        if listed is NO_INSTANCE:
            return cls(labels, outsider, (Input(None, None, number, ""),))
        role = "test.instances" if is_test else "instance"
        if outsider.is_function and not is_test:
            role += " (a file, or null for none)"
        files = [Pinned.of(listed.source, role)]
        for level in map(Path, () if is_test else outsider.coarser):
            path = level / files[0].path.name if level.expanduser().is_dir() else level
            files.append(Pinned.of(path, "solver.coarser"))
        arena = digest(company, outsider.name, outsider.settings, outsider.wording)
        inputs = tuple(
            Input(str(file.path), file, number, listed.text, f"{arena}/{level}")
            for level, file in enumerate(files)
        )
        return cls(labels, outsider, inputs)

    @property
    def key(self) -> str:
        return digest(self._solver_key, self._data)

    @property
    def settings(self) -> Json:
        return self.outsider.settings

    @property
    def commitments(self) -> Json:
        instance, _, solver = self.labels
        data = {
            f"the data of instance {instance}" + (f" on level {level}" if level else ""): content
            for level, content in enumerate(self._data)
        }
        own = {f"{key} of {solver}": value for key, value in self.settings.items()}
        return data | own | {f"the code of solver {solver}": self.outsider.code}

    def check(self, parameters: Parameters) -> None:
        self.outsider.solver.check(parameters)

    def count_levels(self, asked: int | str) -> int:
        if self._coarsen:
            return asked if isinstance(asked, int) else AUTO_LEVELS
        if isinstance(asked, int) and asked > len(self.inputs):
            raise InputError(
                f"{asked} levels need {asked - 1} coarser instances, and solver.coarser gives "
                f"{len(self.inputs) - 1}; add to it, or set levels={len(self.inputs)}"
            )
        return asked if isinstance(asked, int) else len(self.inputs)

    def prepare(self, levels: int) -> Preparation:
        solver, inputs = self.outsider.solver, list(self.inputs[:levels])
        for file in filter(None, (*solver.files, *(each.file for each in inputs))):
            file.verify()
        yield []
        seconds = [0.0] * len(inputs)
        while len(inputs) < levels:
            started = time.thread_time()
            inputs.append(inputs[0]._replace(content=self._coarsened(len(inputs))))
            seconds.append(time.thread_time() - started)
        data = self._data
        identities = tuple(
            digest(self._solver_key, level, data[min(level, len(data) - 1)])
            for level in range(levels)
        )
        return Prepared(OutsideTarget(solver, tuple(inputs), identities), tuple(seconds), None)

    def _coarsened(self, level: int) -> object:
        solver = self.outsider.solver
        assert isinstance(solver, Function) and solver.coarsen
        try:
            return find(solver.coarsen, solver.folder)(self.inputs[0].content, level)
        except Exception as error:
            raise TimberantError(f"solver.coarsen failed: {describe(error)}") from error

    @property
    def _coarsen(self) -> str | None:
        solver = self.outsider.solver
        return solver.coarsen if isinstance(solver, Function) else None

    @property
    def _data(self) -> list[str]:
        return [digest(each.file and each.file.digest, each.text) for each in self.inputs]

    @property
    def _solver_key(self) -> str:
        """With the instance's name and number, since the solver is told those too."""
        outsider = self.outsider
        own = outsider.settings, outsider.code, outsider.wording
        return digest(self.labels, self.inputs[0].number, *own)
