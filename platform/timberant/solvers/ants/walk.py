"""How ants build the routes of one haul (Lin et al. 2017, section 3.1).

The walk sees only a weight for each arc, so any rule for pheromone can drive it.
"""

from typing import NamedTuple

import numpy as np

from timberant.problem.instance import Amounts
from timberant.solvers.ants.numerics import Stream, new_stream, uniform
from timberant.solvers.ants.roads import Flags, Ids, Roads
from timberant.solvers.compiled import kernel

NO_ARC = np.uint32(2**32 - 1)


class Tree(NamedTuple):
    """The routes of one haul. Its size is passed beside it."""

    order: Ids
    """Its nodes but the mill, each after the node that it leads to."""
    exit: Ids
    """By node: the arc that leaves it."""
    holds: Flags
    """By node: whether a route passes it. Always true of mills."""
    is_junction: Flags
    """By node: whether a route starts or joins here."""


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


def new_tree(roads: Roads) -> Tree:
    size = len(roads.supply)
    holds = np.zeros(size, np.bool_)
    holds[roads.mill] = True
    return Tree(np.zeros(size, np.uint32), np.zeros(size, np.uint32), holds, roads.is_source.copy())


def new_ants(roads: Roads, seed: int) -> Ants:
    size = len(roads.supply)
    path, dead_ends = np.zeros(size, np.uint32), np.zeros(size, np.uint32)
    wheel = np.zeros(len(roads.head))
    return Ants(new_stream(seed), roads.source.copy(), np.ones(size), path, dead_ends, wheel)


@kernel(inline=True)
def build_tree(roads: Roads, haul: int, weight: Amounts, ants: Ants, tree: Tree) -> int:
    """Send an ant from each source, in random order. Returns the tree's size."""
    first, end = roads.first_source[haul], roads.first_source[haul + 1]
    size = 0
    for turn in range(first, end):
        drawn = np.uint32(turn + int(uniform(ants.stream) * (end - turn)))
        source = ants.queue[drawn]
        ants.queue[drawn] = ants.queue[turn]
        ants.queue[turn] = source
        size = walk_to_mill(roads, source, weight, ants, tree, size)
    return size


@kernel(inline=True)
def walk_to_mill(
    roads: Roads, node: np.uint32, weight: Amounts, ants: Ants, tree: Tree, size: int
) -> int:
    """Walk until the mill or an earlier route is met, and add the path to the tree."""
    length = dead_ends = 0
    while not tree.holds[node]:
        ants.unvisited[node] = 0.0
        arc = spin_roulette(roads, node, weight, ants)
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
