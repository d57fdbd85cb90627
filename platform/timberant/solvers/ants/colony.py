"""The colony's main loop: two stages, the best plan, and the stopping rules."""

import numpy as np

from timberant.problem.instance import Amounts
from timberant.solvers.ants import judge
from timberant.solvers.ants.books import (
    Price,
    balance,
    copy_plan,
    enter_routes,
    erase_plan,
    price_routes,
)
from timberant.solvers.ants.shortcut import Blend, shortcut
from timberant.solvers.ants.state import Colony, Progress, Rules, Terrain
from timberant.solvers.ants.trail import lay_trail, reset_pheromone, survey
from timberant.solvers.ants.tree import harvest
from timberant.solvers.ants.walk import build_tree
from timberant.solvers.compiled import kernel


@kernel(allocates=False)
def advance(terrain: Terrain, rules: Rules, colony: Colony, iterations: int, trace: Amounts) -> int:
    """Run at most so many iterations. Returns the rows of (iteration, objective) put in `trace`."""
    progress, rows = colony.progress, 0
    for _ in range(iterations):
        if progress.iteration == 0 or progress.stale >= rules.restart_after:
            _restart(terrain, rules, colony)
        progress.stale += 1
        feasible = False
        for haul in range(len(terrain.roads.mill)):
            feasible |= _try_haul(terrain, rules, colony, haul)
        progress.iteration += 1
        progress.age += 1

        if progress.stale == 0 and _leader_is_best(terrain, colony):
            copy_plan(colony.leader, colony.best)
            balance(terrain.roads, terrain.tariff, colony.best)
        objective = judge.objective(terrain, colony.best)
        improved = objective < progress.objective
        if improved:
            progress.objective = objective
            trace[rows, 0], trace[rows, 1] = progress.iteration, objective
            rows += 1
        progress.done = _must_stop(rules, progress, feasible, improved)
        if progress.done or rows == len(trace):
            break
    return rows


@kernel(inline=True)
def _restart(terrain: Terrain, rules: Rules, colony: Colony) -> None:
    colony.progress.age = colony.progress.stale = 0
    reset_pheromone(rules.pheromone, colony.trail)
    erase_plan(colony.leader)
    balance(terrain.roads, terrain.tariff, colony.leader)


@kernel(inline=True)
def _leader_is_best(terrain: Terrain, colony: Colony) -> bool:
    """With several hauls, a plan can be better as a whole though no one of its trees is."""
    best = judge.objective(terrain, colony.best)
    return judge.objective(terrain, colony.leader) < judge.BETTER * best


@kernel(inline=True)
def _must_stop(rules: Rules, progress: Progress, feasible: bool, improved: bool) -> bool:
    """Section 3.4: too long in stage I, too many infeasible in a row, or too many no better."""
    if not rules.counts_stagnation or progress.objective == np.inf:
        return progress.iteration >= rules.iterations
    progress.infeasible = 0 if feasible else progress.infeasible + 1
    progress.unimproved = 0 if improved else progress.unimproved + feasible
    return max(progress.infeasible, progress.unimproved) >= rules.iterations


@kernel(inline=True)
def _try_haul(terrain: Terrain, rules: Rules, colony: Colony, haul: int) -> bool:
    """Build new routes for one haul, and judge them. Returns whether they keep the cap."""
    roads, leader, tree, labels = terrain.roads, colony.leader, colony.tree, colony.labels
    by_cost = _enter_stage(terrain, rules, colony, haul) and not terrain.wants_least_sediment
    trades_off = by_cost and judge.cap_of(terrain, haul) < np.inf
    blend = Blend(1.0, 0.0) if by_cost else Blend(0.0, 1.0)
    if trades_off:
        blend = judge.draw_blend(terrain, rules, colony, haul)

    size = build_tree(roads, haul, colony.trail.odds, colony.ants, tree)
    shortcut(roads, leader, blend, tree, size, labels)
    count = harvest(roads, tree, size, colony.routes)
    price = price_routes(roads, leader, colony.routes, count)

    feasible = judge.would_keep_cap(terrain, leader, haul, price)
    leads = judge.beats(terrain, leader, haul, price)
    if trades_off and rules.soft_caps:
        judge.adjust_price(colony, haul, judge.keeps_cap(terrain, leader, haul), 0.003)
        per_ton = judge.sediment_price(terrain, colony, haul)
        leads = judge.beats_at_a_price(leader, haul, price, per_ton)
    elif trades_off:
        judge.adjust_price(colony, haul, feasible, 0.01)
    if leads or colony.progress.age == 0:
        _follow(terrain, rules, colony, haul, count, price)
    _offer_to_best(terrain, colony, haul, count, price)
    return feasible


@kernel(inline=True)
def _enter_stage(terrain: Terrain, rules: Rules, colony: Colony, haul: int) -> bool:
    """Returns whether the haul is in stage II: its period has no cap, or a plan that keeps it."""
    if rules.soft_caps:
        kept = colony.progress.iteration > 0 and judge.keeps_cap(terrain, colony.best, haul)
    else:
        kept = colony.progress.age > 0 and judge.keeps_cap(terrain, colony.leader, haul)
    stage_two = kept or judge.cap_of(terrain, haul) == np.inf
    if colony.progress.age == 0 or stage_two != colony.in_stage_two[haul]:
        colony.in_stage_two[haul] = stage_two
        lambda_, beta = rules.lambda_ if stage_two else 0.0, rules.pheromone.beta
        survey(terrain.roads, terrain.tariff, terrain.typical, haul, lambda_, beta, colony.trail)
    return stage_two


@kernel(inline=True)
def _offer_to_best(terrain: Terrain, colony: Colony, haul: int, count: int, price: Price) -> None:
    roads, best = terrain.roads, colony.best
    if len(roads.mill) > 1:
        price = price_routes(roads, best, colony.routes, count)
    if colony.progress.iteration == 0 or judge.beats(terrain, best, haul, price):
        enter_routes(roads, haul, colony.routes, count, price.hauling, best)
        balance(roads, terrain.tariff, best)


@kernel(inline=True)
def _follow(
    terrain: Terrain, rules: Rules, colony: Colony, haul: int, count: int, price: Price
) -> None:
    """Make the routes at hand the leader's, and reward them."""
    roads, tariff, routes = terrain.roads, terrain.tariff, colony.routes
    colony.progress.stale = 0
    enter_routes(roads, haul, routes, count, price.hauling, colony.leader)
    balance(roads, tariff, colony.leader)
    lambda_ = rules.lambda_ if colony.in_stage_two[haul] else 0.0
    lay_trail(
        roads, tariff, terrain.typical, haul, lambda_, rules.pheromone, routes, count, colony.trail
    )
