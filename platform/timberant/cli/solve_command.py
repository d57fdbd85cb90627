"""`timberant solve`: find a plan for one instance."""

from __future__ import annotations

import argparse
import dataclasses
import json
import math
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from timberant.cli.reading_options import add_reading_options, reading_from
from timberant.errors import InputError
from timberant.settings import require

if TYPE_CHECKING:
    from timberant.problem.instance import Instance
    from timberant.problem.problem import Problem
    from timberant.solvers.solver import Solution

_STATUS = {
    "optimal": "optimal: proven best",
    "feasible": "feasible: the best plan found, not proven best",
    "infeasible": "infeasible: no plan keeps the sediment caps",
    "unknown": "unknown: no plan that keeps the sediment caps was found",
}


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)

    from timberant.files.instances import read_instance
    from timberant.files.plans import write_plan
    from timberant.problem.cases import goal_of
    from timberant.solvers.catalog import load_solver

    limit = options.time_limit
    require(limit > 0, "--time-limit", limit, "above 0 seconds")
    require(options.seed >= 0, "--seed", options.seed, "at least 0")
    deadline = time.monotonic() + limit
    chosen = {"backend": options.backend} if options.backend else {}
    if (chosen or options.mps) and not hasattr(load_solver(options.solver), "write_mps"):
        raise InputError("--backend and --mps need --solver mip or --solver mip-bigm")
    solver = load_solver(options.solver, **chosen)
    if goal_of(options.case) not in solver.goals:
        raise InputError(f"{options.solver} does not solve case {options.case}; try --solver mmas")
    instance = read_instance(options.instance, options.discount_rate, reading_from(options))
    _make_folder(options.out)
    problem = _problem(instance, options)
    if options.mps and hasattr(solver, "write_mps"):
        solver.write_mps(problem, options.mps)
        print(f"wrote {options.mps}", file=sys.stderr)
        return 0
    if hasattr(solver, "time_limit"):
        left = max(deadline - time.monotonic(), 0.01)
        solver = load_solver(options.solver, time_limit=left, **chosen)
    solver.prepare(problem)
    started = time.process_time()
    solution = solver.solve(problem, options.seed)
    figures = _figures(problem, solution) | {"cpu_seconds": time.process_time() - started}
    print(json.dumps(figures) if options.json else _in_words(problem, figures))
    if options.out and solution.plan and figures["feasible"]:
        write_plan(instance, solution.plan, options.out)
    return 0 if figures["feasible"] else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="timberant solve", description="Find a plan for one instance."
    )
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="a built-in name, a folder, or a file")
    add(
        "--case",
        default="I",
        type=str.upper,
        help="I least cost (default), II and III capped, IV least sediment, V longest path",
    )
    add("--solver", default="mip", help="mip (default), mip-bigm, or ants such as acols or mmas")
    add("--backend", metavar="NAME", help="for a MIP: any solver that PuLP finds (default HiGHS)")
    add("--mps", type=Path, metavar="FILE", help="for a MIP: write the model instead of solving it")
    add(
        "--sediment-cap",
        type=_caps,
        metavar="T[,T...]",
        help="one cap for all periods, or one for each; replaces the case's and the instance's",
    )
    add("--discount-rate", type=float, metavar="R", help="0.05 is 5%% a year")
    add(
        "--time-limit",
        type=float,
        default=600.0,
        metavar="S",
        help="seconds, the caps of II and III included (default 600); ants stop on their counters",
    )
    add("--seed", type=int, default=0, metavar="N")
    add("--out", type=Path, metavar="DIR", help="write the plan here")
    add("--json", action="store_true", help="print one JSON object")
    add_reading_options(parser)
    return parser


def _caps(text: str) -> list[float]:
    try:
        caps = [float(part) for part in text.split(",")]
    except ValueError:
        caps = [math.nan]
    if not all(cap >= 0 for cap in caps):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers from 0 up")
    return caps


def _make_folder(folder: Path | None) -> None:
    try:
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from error


def _problem(instance: Instance, options: argparse.Namespace) -> Problem:
    from timberant.problem import cases

    case, caps, count = options.case, options.sediment_cap, len(instance.periods)
    cases.check_case(instance, case)
    if caps:
        require(case != "V", "--case", case, "one of I to IV with --sediment-cap")
        if len(caps) not in (1, count):
            raise InputError(
                f"--sediment-cap has {len(caps)} values, and {instance.name} has {count} "
                f"period{'s' * (count > 1)}; give one for all, or one for each"
            )
        base = cases.problem_for(instance, "IV" if case == "IV" else "I")
        return dataclasses.replace(base, caps=tuple(caps * (count // len(caps))), case=case)
    if not cases.needs_extremes(instance, case):
        return cases.problem_for(instance, case)

    from timberant.solvers.reference import find_extremes

    print(f"solving cases I and IV for the caps of case {case}", file=sys.stderr)
    extremes, is_proven = find_extremes(instance, options.time_limit / 3)
    if not is_proven:
        print("the caps rest on the best plans found in time, not on proven ones", file=sys.stderr)
    return cases.problem_for(instance, case, extremes)


def _figures(problem: Problem, solution: Solution) -> dict[str, Any]:
    from timberant.problem.plan import evaluate

    found = evaluate(problem, solution.plan) if solution.plan else None
    bound, gap = solution.lower_bound, None
    if found and found.feasible and bound is not None:
        gap = 100 * (found.objective - bound) / found.objective if found.objective else 0.0
    return {
        "objective": found and found.objective,
        "cost": found and found.cost,
        "sediment": found and found.sediment,
        "feasible": bool(found and found.feasible),
        "lower_bound": bound,
        "gap_percent": gap,
        "status": str(solution.status),
    }


def _in_words(problem: Problem, figures: dict[str, Any]) -> str:
    shown = (
        {"edges": "objective"} if problem.case == "V" else {"cost": "cost", "sediment": "sediment"}
    )
    shown |= {"lower bound": "lower_bound", "gap, %": "gap_percent", "CPU seconds": "cpu_seconds"}
    rows = {"status": _STATUS[figures["status"]]}
    if any(map(math.isfinite, problem.caps)):
        rows["sediment cap"] = "; ".join(f"{cap:,.2f}" for cap in problem.caps)
    for label, key in shown.items():
        if figures[key] is not None:
            rows[label] = f"{figures[key]:,.{0 if label == 'edges' else 2}f}"
    lines = (f"  {label:<14}{text}" for label, text in rows.items())
    return "\n".join([f"{problem.instance.name}, case {problem.case}", *lines])
