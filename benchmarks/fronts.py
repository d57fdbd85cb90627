"""Measures fronts on the ten grids against the four proven points of each."""

import argparse
import csv
import math
import statistics
import time
from collections import defaultdict
from pathlib import Path

from timberant.analysis.fronts.indicators import Yardstick
from timberant.files.instances import read_instance
from timberant.problem.cases import problem_for
from timberant.solvers.catalog import load_solver
from timberant.solvers.pareto.any_solver import best_front
from timberant.solvers.pareto.front import non_dominated

OPTIMA = Path(__file__).resolve().parents[1] / "tests" / "data" / "grid-optima.csv"
CASES = ("I", "II", "III", "IV")


def in_a_study(name, **settings):
    return lambda problem, seed: load_solver(name, **settings).find_front(problem, seed)


def as_the_command(name):
    return lambda problem, seed: best_front(problem, load_solver(name), None, seed, 300.0)


METHODS = {
    "moaco": in_a_study("moaco"),
    "mmoaco": in_a_study("mmoaco"),
    "mmoaco-2": in_a_study("mmoaco", levels=2),
    "mmoaco-1": in_a_study("mmoaco", levels=1),
    "front-moaco": as_the_command("moaco"),
    "front-mmoaco": as_the_command("mmoaco"),
    "front-exact": as_the_command("exact"),
}
SEEDLESS = {"front-exact"}


def proven_points():
    """For each instance and case: the cap, and the optimum."""
    points = defaultdict(dict)
    with OPTIMA.open() as file:
        for row in csv.DictReader(file):
            cap = float(row["sediment_caps"] or "inf")
            points[row["instance"]][row["case"]] = cap, float(row["optimum"])
    return points


def gap_percent(points, case, cap, optimum):
    """Of the front's best plan for the case. It must keep the cap; no slack is given."""
    figures = [p.sediment if case == "IV" else p.cost for p in points if p.sediment <= cap]
    return 100 * (min(figures, default=math.inf) / optimum - 1)


def measure(name, proven, methods, seeds):
    """Yields a row for each front. Indicators refer to the best of all fronts of the instance."""
    problem, runs = problem_for(read_instance(name), "I"), []
    load_solver("moaco").prepare(problem)
    for method in methods:
        for seed in range(1 if method in SEEDLESS else seeds):
            started = time.process_time()
            points = METHODS[method](problem, seed).points
            runs.append((method, points, time.process_time() - started))
    best = non_dominated(point for _, points, _ in runs for point in points)
    yardstick = Yardstick.of([point[:2] for point in best])
    for method, points, seconds in runs:
        row = {case: gap_percent(points, case, *proven[case]) for case in CASES}
        row |= {"worst": max(row.values()), "points": len(points)}
        row |= {"proven": sum(point.proven for point in points)}
        row |= yardstick.measure([point[:2] for point in points])._asdict()
        yield method, row | {"seconds": seconds}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--only", nargs="+", metavar="INSTANCE")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()

    rows = defaultdict(list)
    for name, proven in proven_points().items():
        if name in (options.only or [name]):
            for method, row in measure(name, proven, options.methods, options.seeds):
                print(name, method, *(f"{k}={value:.4g}" for k, value in row.items()), flush=True)
                rows[method].append(row)
    for method, own in rows.items():
        means = (f"{key}={statistics.fmean(row[key] for row in own):.4g}" for key in own[0])
        worst = [row["worst"] for row in own]
        within = f"{sum(gap <= 5 for gap in worst)} of {len(own)} within 5%"
        print(f"{method}: {within}, largest gap {max(worst):.2f}%; means:", *means)


if __name__ == "__main__":
    main()
