"""The colony's main loop: two stages, the best plan, and the stopping rules."""

from typing import Any, NamedTuple

import numpy as np

from timberant.problem.instance import Amounts
from timberant.solvers.ants.books import Books, Tariff, balance, enter_tree, new_books
from timberant.solvers.ants.numerics import uniform
from timberant.solvers.ants.roads import Flags, Ids, Roads
from timberant.solvers.ants.shortcut import (
    Blend,
    Labels,
    Price,
    clear,
    new_labels,
    price_tree,
    prune,
    shortcut,
)
from timberant.solvers.ants.trail import Pheromone, Trail, Typical, lay_trail, new_trail, survey
from timberant.solvers.ants.walk import Ants, Tree, build_tree, new_ants, new_tree
from timberant.solvers.compiled import kernel

_BETTER = 1 - 1e-12
"""The same tree, summed in another order, must not pass for an improvement."""

_PROGRESS = np.dtype(
    [
        ("iteration", "i8"),
        ("infeasible", "i8"),
        ("unimproved", "i8"),
        ("objective", "f8"),
        ("done", "?"),
    ],
    align=True,
)


class Terrain(NamedTuple):
    """All that is the same in every run on a problem."""

    roads: Roads
    tariff: Tariff
    typical: Typical
    wants_least_sediment: bool


class Rules(NamedTuple):
    pheromone: Pheromone
    lambda_: float
    iterations: int
    counts_stagnation: bool
    """Whether `iterations` limits ACOLS's three counters, and not the run's length."""


class Colony(NamedTuple):
    """The state of one run."""

    ants: Ants
    tree: Tree
    labels: Labels
    trail: Trail
    books: Books
    best_exit: Ids
    in_stage_two: Flags
    """By haul."""
    scarcity: Amounts
    """By haul: the price of sediment in the local search, relative to a typical link's."""
    progress: Any


def new_colony(terrain: Terrain, rules: Rules, seed: int) -> Colony:
    roads = terrain.roads
    progress = np.zeros(1, _PROGRESS)[0]
    progress["objective"] = np.inf
    return Colony(
        ants=new_ants(roads, seed),
        tree=new_tree(roads),
        labels=new_labels(roads),
        trail=new_trail(roads, rules.pheromone),
        books=new_books(roads, terrain.tariff),
        best_exit=np.zeros(len(roads.supply), np.uint32),
        in_stage_two=np.zeros(len(roads.mill), np.bool_),
        scarcity=np.ones(len(roads.mill)),
        progress=progress,
    )


@kernel(allocates=False)
def advance(terrain: Terrain, rules: Rules, colony: Colony, iterations: int, trace: Amounts) -> int:
    """Run at most so many iterations. Returns the rows of (iteration, objective) put in `trace`."""
    progress, rows = colony.progress, 0
    for _ in range(iterations):
        before = progress.objective
        kept_a_cap = improved = False
        for haul in range(len(terrain.roads.mill)):
            feasible, better = _try_haul(terrain, rules, colony, haul)
            kept_a_cap |= feasible
            improved |= better
        progress.iteration += 1
        if improved:
            progress.objective = _objective(terrain, colony.books)
        if progress.objective < before:
            trace[rows, 0], trace[rows, 1] = progress.iteration, progress.objective
            rows += 1
        progress.done = _must_stop(rules, progress, kept_a_cap, improved)
        if progress.done or rows == len(trace):
            break
    return rows


@kernel(inline=True)
def _must_stop(rules: Rules, progress: Any, feasible: bool, improved: bool) -> bool:
    """Section 3.4: too long in stage I, too many infeasible in a row, or too many no better."""
    if not rules.counts_stagnation or progress.objective == np.inf:
        return progress.iteration >= rules.iterations
    progress.infeasible = 0 if feasible else progress.infeasible + 1
    progress.unimproved = 0 if improved else progress.unimproved + feasible
    return max(progress.infeasible, progress.unimproved) >= rules.iterations


@kernel(inline=True)
def _objective(terrain: Terrain, books: Books) -> float:
    """The best plan's, or infinity while it breaks a cap."""
    sediment = 0.0
    for period in range(len(books.sediment)):
        if books.sediment[period] > terrain.tariff.cap[period]:
            return np.inf
        sediment += books.sediment[period]
    return sediment if terrain.wants_least_sediment else books.cost[0]


@kernel(inline=True)
def _try_haul(terrain: Terrain, rules: Rules, colony: Colony, haul: int) -> tuple[bool, bool]:
    """Build new routes for one haul. Returns whether they keep the cap, and whether they won."""
    roads, books, tree, labels = terrain.roads, colony.books, colony.tree, colony.labels
    period, is_first = roads.period[haul], colony.progress.iteration == 0
    cap = terrain.tariff.cap[period]
    stage_two = cap == np.inf or (not is_first and books.sediment[period] <= cap)
    lambda_ = rules.lambda_ if stage_two else 0.0
    if is_first or stage_two != colony.in_stage_two[haul]:
        colony.in_stage_two[haul] = stage_two
        survey(
            roads,
            terrain.tariff,
            terrain.typical,
            haul,
            lambda_,
            rules.pheromone.beta,
            colony.trail,
        )

    by_cost = stage_two and not terrain.wants_least_sediment
    size = build_tree(roads, haul, colony.trail.weight, colony.ants, tree)
    size = shortcut(roads, books, _blend(terrain, colony, haul, by_cost), tree, size, labels)
    price = price_tree(roads, books, tree, size, labels)

    feasible = books.sediment[period] - books.own_sediment[haul] + price.sediment <= cap
    if by_cost:
        better = feasible and price.cost < _BETTER * books.own_cost[haul]
        scarcity = colony.scarcity[haul] * (0.99 if feasible else 1.01)
        colony.scarcity[haul] = min(max(scarcity, 1e-3), 1e3)
    else:
        better = price.sediment < _BETTER * books.own_sediment[haul]
    if better or is_first:
        size = prune(roads, tree, size, labels)
        _adopt(terrain, rules, colony, haul, lambda_, size, price)
    clear(roads, tree, size, labels)
    return feasible, better or is_first


@kernel(inline=True)
def _blend(terrain: Terrain, colony: Colony, haul: int, by_cost: bool) -> Blend:
    period, typical = terrain.roads.period[haul], terrain.typical
    if not by_cost:
        return Blend(0.0, 1.0)
    if terrain.tariff.cap[period] == np.inf:
        return Blend(1.0, 0.0)
    per_ton = (
        terrain.tariff.discount[period] * typical.unit_cost * typical.volume / typical.sediment
    )
    # One fixed price would reach only the plans on the convex hull of cost against sediment.
    return Blend(1.0, per_ton * colony.scarcity[haul] * 2.0 * uniform(colony.ants.stream))


@kernel(allocates=False)
def _adopt(
    terrain: Terrain,
    rules: Rules,
    colony: Colony,
    haul: int,
    lambda_: float,
    size: int,
    price: Price,
) -> None:
    """Make the tree at hand the haul's best, and reward it."""
    roads, tariff, tree = terrain.roads, terrain.tariff, colony.tree
    for place in range(size):
        colony.best_exit[tree.order[place]] = tree.exit[tree.order[place]]
    enter_tree(roads, haul, tree, size, colony.books)
    colony.books.hauling[haul] = price.hauling
    colony.books.cost[0] = balance(roads, tariff, colony.books)
    lay_trail(
        roads,
        tariff,
        terrain.typical,
        haul,
        lambda_,
        rules.pheromone,
        tree,
        size,
        colony.labels.load,
        colony.trail,
    )
