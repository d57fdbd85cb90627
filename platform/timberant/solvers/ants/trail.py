"""Pheromone, and the weights that ants draw arcs by (Lin et al. 2017, equations 10 to 14)."""

from typing import NamedTuple

import numpy as np

from timberant.problem.instance import Amounts, Instance
from timberant.solvers.ants.books import Tariff
from timberant.solvers.ants.numerics import power
from timberant.solvers.ants.roads import Roads, arcs_of
from timberant.solvers.ants.tree import Routes
from timberant.solvers.ants.walk import Odds, new_odds, tabulate
from timberant.solvers.compiled import kernel

_FLOOR = 0.01
"""Before a reciprocal is taken, a cost or sediment is raised to this share of the typical one."""


class Typical(NamedTuple):
    """Medians of an instance, which free the settings from its units."""

    volume: float
    unit_cost: float
    sediment: float


class Pheromone(NamedTuple):
    """The settings that govern it."""

    alpha: float
    beta: float
    rho: float
    q: float
    initial: float
    least: float
    most: float


class Trail(NamedTuple):
    """By arc. Powers are kept, so that evaporation takes products only."""

    tau: Amounts
    tau_power: Amounts
    eta_power: Amounts
    """For a typical sale's volume."""
    odds: Odds


def typical_of(instance: Instance) -> Typical:
    links = instance.links
    volume = _median(instance.sales.volume)
    unit_cost = _median(links.fixed_cost / volume + links.variable_cost)
    return Typical(volume, unit_cost, _median(links.sediment))


def _median(values: Amounts) -> float:
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else 1.0


def new_trail(roads: Roads) -> Trail:
    tau, tau_power, eta_power = np.zeros((3, len(roads.link)))
    return Trail(tau, tau_power, eta_power, new_odds(roads))


@kernel(inline=True)
def reset_pheromone(pheromone: Pheromone, trail: Trail) -> None:
    """`survey` must follow."""
    initial_power = power(pheromone.initial, pheromone.alpha)
    for arc in range(len(trail.tau)):
        trail.tau[arc], trail.tau_power[arc] = pheromone.initial, initial_power


@kernel(inline=True)
def visibility(tariff: Tariff, typical: Typical, link: int, load: float, lambda_: float) -> float:
    """Eta of equation 11, relative to a typical link's. Lambda = 0 gives equation 10."""
    volume = load if load > 0.0 else typical.volume
    unit_cost = tariff.fixed_cost[link] / volume + tariff.variable_cost[link]
    eta = lambda_ / max(unit_cost, _FLOOR * typical.unit_cost)
    eta += (1.0 - lambda_) / max(tariff.sediment[link], _FLOOR * typical.sediment)
    return eta / (lambda_ / typical.unit_cost + (1.0 - lambda_) / typical.sediment)


@kernel(inline=True)
def weigh(trail: Trail, arc: int, eta_power: float) -> None:
    # The roulette needs positive weights with a finite sum, whatever the exponents.
    trail.odds.weight[arc] = min(max(trail.tau_power[arc] * eta_power, 1e-280), 1e280)


@kernel(inline=True)
def survey(
    roads: Roads,
    tariff: Tariff,
    typical: Typical,
    haul: int,
    lambda_: float,
    beta: float,
    trail: Trail,
) -> None:
    """Set the haul's visibilities, at the start of a stage."""
    for arc in arcs_of(roads, haul):
        eta = visibility(tariff, typical, roads.link[arc], typical.volume, lambda_)
        trail.eta_power[arc] = power(eta, beta)
        weigh(trail, arc, trail.eta_power[arc])
    tabulate(roads, haul, trail.odds)


@kernel(inline=True)
def lay_trail(
    roads: Roads,
    tariff: Tariff,
    typical: Typical,
    haul: int,
    lambda_: float,
    pheromone: Pheromone,
    routes: Routes,
    count: int,
    trail: Trail,
) -> None:
    """Equation 12: tau becomes rho x tau, plus a deposit on the routes, within the bounds."""
    rho_power = power(pheromone.rho, pheromone.alpha)
    least_power = power(pheromone.least, pheromone.alpha)
    for arc in arcs_of(roads, haul):
        trail.tau[arc] *= pheromone.rho
        trail.tau_power[arc] = max(trail.tau_power[arc] * rho_power, least_power)
        weigh(trail, arc, trail.eta_power[arc])
    for place in range(count):
        arc = routes.arc[place]
        eta = visibility(tariff, typical, roads.link[arc], routes.load[place], lambda_)
        tau = trail.tau[arc] + pheromone.q * eta
        trail.tau[arc] = min(max(tau, pheromone.least), pheromone.most)
        trail.tau_power[arc] = power(trail.tau[arc], pheromone.alpha)
        weigh(trail, arc, power(eta, pheromone.beta))
    for arc in arcs_of(roads, haul):
        trail.tau[arc] = max(trail.tau[arc], pheromone.least)
    tabulate(roads, haul, trail.odds)
