"""Runs a program on one of PuLP's solvers, on one thread, and says what was proven."""

import functools
import inspect
import math
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import highspy
import pulp

from timberant.errors import InputError, TimberantError
from timberant.solvers.mip.program import Program

_GAP = 1e-9
_BOUND_OF = {
    "HiGHS": lambda model: model.getInfo().mip_dual_bound,
    "GUROBI": lambda model: model.ObjBound,
    "CPLEX_PY": lambda model: model.solution.MIP.get_best_objective(),
}
"""PuLP 3 does not report bounds, so they are read from the solver's own model."""


class Verdict(NamedTuple):
    has_solution: bool
    is_infeasible: bool
    bound: float


def check_backend(name: str) -> str:
    """PuLP's spelling of a solver's name, if that solver is installed."""
    if name.lower() == "highs":
        return "HiGHS"
    installed = {known.lower(): known for known in _installed()}
    if name.lower() not in installed:
        raise InputError(
            f"solver.backend: PuLP finds no solver {name!r} here; "
            f"it finds {', '.join(installed.values())}"
        )
    return installed[name.lower()]


def run(program: Program, backend: str, seed: int) -> Verdict:
    scale = program.set_objective(scaled=True)
    lp = program.lp
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            result = lp.solve(_solver(program, check_backend(backend), seed))
    except pulp.PulpSolverError as error:
        raise TimberantError(f"{backend} failed: {error}") from error
    if isinstance(result, int):  # PuLP 3 calls a run that hit its limit "optimal" in `status`
        is_optimal = lp.sol_status == pulp.LpSolutionOptimal
        has_solution = is_optimal or lp.sol_status == pulp.LpSolutionIntegerFeasible
        is_infeasible = result == pulp.LpStatusInfeasible
        read_bound = _BOUND_OF.get(check_backend(backend))
        bound = read_bound(lp.solverModel) if read_bound and not is_infeasible else None
    else:
        is_optimal = result.status == pulp.LpSolveStatus.Optimal
        is_infeasible = result.status == pulp.LpSolveStatus.Infeasible
        has_solution, bound = result.has_solution, result.best_bound
    if is_optimal:
        bound = lp.objective.value() or 0.0
    # CBC says "infeasible" also when its time runs out in preprocessing.
    if is_infeasible and check_backend(backend) != "HiGHS":
        program.seconds_left()
    if bound is None or not math.isfinite(bound):
        bound = 0.0  # no cost is negative
    return Verdict(has_solution, is_infeasible, max(bound / scale, 0.0))


def _solver(program: Program, backend: str, seed: int) -> Any:
    options = {"msg": False, "gapRel": _GAP, "gapAbs": 0.0, "threads": 1}
    if backend == "HiGHS":
        return _Highs(program, **options, random_seed=seed % 2**31)
    if math.isfinite(left := program.seconds_left()):
        options["timeLimit"] = math.ceil(left)  # some take whole seconds only
    kind = type(pulp.getSolver(backend, msg=False))
    accepted = inspect.signature(kind).parameters
    if backend == "GUROBI":  # it takes further options under Gurobi's own names
        return kind(**{key: options[key] for key in options if key in accepted}, Threads=1)
    return kind(**{key: options[key] for key in options if key in accepted})


@functools.cache
def _installed() -> list[str]:
    with warnings.catch_warnings(action="ignore"):
        return pulp.listSolvers(onlyAvailable=True)


class _Highs(pulp.HiGHS):
    """Counts the time that loading the model took, and heeds Ctrl-C."""

    def __init__(self, program: Program, **options: Any) -> None:
        super().__init__(**options)
        self._program = program

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs: highspy.Highs = lp.solverModel
        highs.setOptionValue("time_limit", self._program.seconds_left())
        stop = threading.Event()
        highs.cbMipInterrupt += lambda event: event.interrupt(stop.is_set())
        # Python handles signals only while the main thread is outside HiGHS.
        with ThreadPoolExecutor(1) as thread:
            try:
                thread.submit(highs.run).result()
            finally:
                stop.set()
