"""ACOLS on `landscape`: its four cases, and what a plan's time depends on.

python -m benchmarks.ants_landscape cases | scaling
"""

import argparse
import dataclasses
import resource
import time

import numpy as np

from timberant.files.instances import read_instance
from timberant.problem.cases import problem_for
from timberant.problem.instance import Links
from timberant.problem.landscape import Landscape
from timberant.problem.plan import evaluate
from timberant.solvers.catalog import load_solver
from timberant.solvers.reference import find_extremes


def timed(solver, problem):
    solver.prepare(problem)
    started = time.process_time()
    solution = solver.solve(problem, 1)
    return solution, time.process_time() - started


def cases(options):
    instance = read_instance("landscape")
    extremes, is_proven = find_extremes(instance, options.time_limit)
    print(f"caps from {'proven' if is_proven else 'unproven'} plans: {extremes}", flush=True)
    solver = load_solver("acols", iterations=options.iterations)
    for case in options.cases:
        problem = problem_for(instance, case, extremes)
        solution, seconds = timed(solver, problem)
        found = evaluate(problem, solution.plan)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"{case}: cost {found.cost:,.0f}, sediment {found.sediment:,.1f} of "
            f"{sum(problem.caps):,.1f}, excess {found.excess:.2f}; {solution.iterations:,} plans, "
            f"{seconds:.1f} s, {peak:.0f} MB at most; first and last gain {solution.trace[:1]} "
            f"{solution.trace[-1:]}",
            flush=True,
        )


def beside(instance, other, roads):
    """With a second forest that has no sales, joined to the first by so many roads."""
    size, ends = len(instance.nodes), np.arange(roads, dtype=np.int32) * 29
    bridges = Links(ends, ends + size, *np.full((3, roads), [[500], [1], [20]], float), ends < 0)
    far = dataclasses.replace(
        other.links, tail=other.links.tail + size, head=other.links.head + size
    )
    parts = [dataclasses.astuple(links) for links in (instance.links, far, bridges)]
    links = Links(*map(np.concatenate, zip(*parts, strict=True)))
    nodes = (*instance.nodes, *(f"far {name}" for name in other.nodes))
    return dataclasses.replace(instance, nodes=nodes, links=links, xy=None)


def scaling(options):
    usual, large = Landscape().generate(), Landscape(side=90).generate()
    networks = {
        "landscape": usual,
        "side 60": Landscape(side=60).generate(),
        "side 90": large,
        "and a forest at the end of a road": beside(usual, large, 1),
        "and a forest on a loop": beside(usual, large, 2),
    }
    print("network, links, links on the routes of each period and mill, ms a plan, ns a route link")
    for name, instance in networks.items():
        solver = load_solver("mmas", iterations=options.plans, restart_after=1000)
        solution, seconds = timed(solver, problem_for(instance, "I"))
        hauls = zip(instance.sales.period.tolist(), instance.sales.mill.tolist(), strict=True)
        routes = zip(hauls, solution.plan.routes, strict=True)
        used = len({(haul, link) for haul, route in routes for link in route})
        each = seconds / solution.iterations
        print(
            f"{name}, {len(instance.links)}, {used}, {1e3 * each:.2f}, {1e9 * each / used:.0f}",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["cases", "scaling"])
    parser.add_argument("--cases", nargs="+", default=["I", "II", "III", "IV"])
    parser.add_argument("--iterations", type=int, default=10_000)
    parser.add_argument(
        "--time-limit", type=float, default=60, help="for each plan behind the caps"
    )
    parser.add_argument("--plans", type=int, default=2000, help="for scaling")
    options = parser.parse_args()
    {"cases": cases, "scaling": scaling}[options.what](options)
