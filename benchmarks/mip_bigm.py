"""Gives `mip-bigm` a time limit on one grid, and sets its plans and bounds beside the optima."""

import argparse
import csv
import dataclasses
import time
from pathlib import Path

from timberant.files.instances import GRIDS, read_instance
from timberant.problem.cases import problem_for
from timberant.problem.plan import evaluate
from timberant.solvers.catalog import load_solver

OPTIMA = Path(__file__).resolve().parents[1] / "tests" / "data" / "grid-optima.csv"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", nargs="?", default="grid01", choices=GRIDS)
    parser.add_argument("--time-limit", type=float, default=30.0)
    options = parser.parse_args()
    instance, solver = (
        read_instance(options.instance),
        load_solver("mip-bigm", time_limit=options.time_limit),
    )
    for row in csv.DictReader(OPTIMA.read_text().splitlines()):
        if row["instance"] != options.instance:
            continue
        problem = problem_for(instance, "IV" if row["case"] == "IV" else "I")
        if row["sediment_caps"]:
            problem = dataclasses.replace(problem, caps=(float(row["sediment_caps"]),))
        started = time.process_time()
        solution = solver.solve(problem, seed=0)
        seconds, optimum = time.process_time() - started, float(row["optimum"])
        plan = evaluate(problem, solution.plan).objective / optimum - 1
        bound = solution.lower_bound / optimum - 1
        print(
            f"{row['case']:<4}{solution.status:<9}{seconds:>6.1f} s  "
            f"plan {plan:+.2%}  bound {bound:+.2%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
