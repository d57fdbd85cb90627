"""How ants build the routes of one haul (Lin et al. 2017, section 3.1).

The walk sees only a weight for each arc, so any rule for pheromone can drive it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from timberant.problem.instance import Amounts
from timberant.solvers.ants.numerics import Stream, coarse_uniform, new_stream, uniform
from timberant.solvers.ants.roads import Ids, Roads
from timberant.solvers.ants.tree import Tree
from timberant.solvers.compiled import kernel

NO_ARC = np.uint32(2**32 - 1)
LANES = 8
"""Loops over a node's arcs take this many turns where they can: the CPU foresees their end."""


class Odds(NamedTuple):
    """What ants choose by. After a change of weights, `tabulate` must be called."""

    weight: Amounts
    """By arc; positive."""
    threshold: NDArray[np.float32]
    """`LANES` for each node: its arcs' cumulative probabilities."""


class Ants(NamedTuple):
    """Their working memory."""

    stream: Stream
    queue: Ids
    """The sources, in the order in which ants leave them."""
    unvisited: Amounts
    """By node, 1 or 0: a factor of the weights, which spares the roulette a branch."""
    path: Ids
    dead_ends: Ids
    wheel: Amounts


def new_odds(roads: Roads) -> Odds:
    return Odds(np.ones(len(roads.link)), np.ones(LANES * len(roads.supply), np.float32))


def new_ants(roads: Roads, seed: int) -> Ants:
    size = len(roads.supply)
    path, dead_ends = np.zeros(size, np.uint32), np.zeros(size, np.uint32)
    wheel = np.zeros(len(roads.head))
    return Ants(new_stream(seed), roads.source.copy(), np.ones(size), path, dead_ends, wheel)


@kernel(inline=True)
def tabulate(roads: Roads, haul: int, odds: Odds) -> None:
    for node in range(roads.first_node[haul], roads.first_node[haul + 1]):
        first, end = roads.first_arc[node], roads.first_arc[node + 1]
        if end - first <= LANES:
            total = passed = 0.0
            for arc in range(first, end):
                total += odds.weight[arc]
            for arc in range(first, end):
                passed += odds.weight[arc]
                odds.threshold[LANES * node + arc - first] = passed / total


@kernel(inline=True)
def build_tree(roads: Roads, haul: int, odds: Odds, ants: Ants, tree: Tree) -> int:
    """Send an ant from each source, in random order. Returns the tree's size."""
    first, end = roads.first_source[haul], roads.first_source[haul + 1]
    size = 0
    for turn in range(first, end):
        drawn = np.uint32(turn + int(uniform(ants.stream) * (end - turn)))
        source = ants.queue[drawn]
        ants.queue[drawn] = ants.queue[turn]
        ants.queue[turn] = source
        size = walk_to_mill(roads, source, odds, ants, tree, size)
    return size


@kernel(inline=True)
def walk_to_mill(
    roads: Roads, node: np.uint32, odds: Odds, ants: Ants, tree: Tree, size: int
) -> int:
    """Walk until the mill or an earlier route is met, and add the path to the tree."""
    length = dead_ends = 0
    while not tree.holds[node]:
        ants.unvisited[node] = 0.0
        arc = choose_arc(roads, node, odds, ants)
        if arc != NO_ARC:
            tree.exit[node] = arc
            ants.path[np.uint32(length)] = node
            length += 1
            node = roads.head[arc]
        else:  # Backtrack. The source has a way to the mill, so the path never runs out.
            ants.dead_ends[np.uint32(dead_ends)] = node
            dead_ends += 1
            length -= 1
            node = ants.path[np.uint32(length)]
    tree.is_junction[node] = True

    for step in range(length):
        node = ants.path[np.uint32(length - 1 - step)]
        tree.order[np.uint32(size + step)] = node
        tree.holds[node] = True
        ants.unvisited[node] = 1.0
    for step in range(dead_ends):
        ants.unvisited[ants.dead_ends[step]] = 1.0
    return size + length


@kernel(inline=True)
def choose_arc(roads: Roads, node: np.uint32, odds: Odds, ants: Ants) -> np.uint32:
    """A first draw among all arcs is quick. If it stands when it may, no probability changes."""
    first, end = roads.first_arc[node], roads.first_arc[node + 1]
    if end - first <= LANES:
        mark = coarse_uniform(ants.stream)
        passed = 0
        for lane in range(LANES):
            passed += odds.threshold[np.uint64(LANES * node + lane)] <= mark
        arc = np.uint32(first + passed)
        if ants.unvisited[roads.head[arc]]:
            return arc
    return spin_roulette(roads, node, odds.weight, ants)


@kernel(inline=True)
def spin_roulette(roads: Roads, node: np.uint32, weight: Amounts, ants: Ants) -> np.uint32:
    """Draw an arc to an unvisited node, in proportion to its weight (equations 10 and 11)."""
    first, end = roads.first_arc[node], roads.first_arc[node + 1]
    total = 0.0
    for arc in range(first, end):
        total += weight[arc] * ants.unvisited[roads.head[arc]]
        ants.wheel[arc] = total
    if total == 0.0:
        return NO_ARC
    mark = uniform(ants.stream) * total
    passed = 0
    for arc in range(first, end):
        passed += ants.wheel[arc] <= mark
    return np.uint32(first + passed)
