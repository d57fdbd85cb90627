"""The 1-opt local search (dissertation, section 2.2.2).

A *stretch* runs from a source or a junction down to the next one, and carries one load. Each
stretch in turn, from the mill outwards, takes the cheapest way over its own nodes to a node that
came before it. No change can close a cycle, and each is priced in constant time.
"""

from typing import NamedTuple

import numpy as np

from timberant.problem.instance import Amounts
from timberant.solvers.ants.books import Books
from timberant.solvers.ants.roads import Roads
from timberant.solvers.ants.tree import Tree
from timberant.solvers.ants.walk import LANES
from timberant.solvers.compiled import kernel


class Labels(NamedTuple):
    """By node."""

    distance: Amounts
    """The cost of hauling a unit of volume to the mill."""
    toll: Amounts
    """The blended fixed cost and sediment down to a node that is in use. Infinite off the tree."""


class Blend(NamedTuple):
    """What the local search minimises: so much for each unit of cost, so much for sediment."""

    per_dollar: float
    per_ton: float


def new_labels(roads: Roads) -> Labels:
    toll = np.full(len(roads.supply), np.inf)
    toll[roads.mill] = 0.0
    return Labels(np.zeros(len(toll)), toll)


@kernel(inline=True)
def shortcut(
    roads: Roads, books: Books, blend: Blend, tree: Tree, size: int, labels: Labels
) -> None:
    """Change the tree's exits. Nodes that lose their traffic stay until the harvest."""
    for place in range(size):
        node = tree.order[np.uint32(size - 1 - place)]
        tree.load[roads.head[tree.exit[node]]] += tree.load[node]

    for place in range(size):
        node = tree.order[place]
        _relabel(roads, books, blend, node, tree, labels)
        tree.load[node] = roads.supply[node]
        if tree.is_junction[node]:
            while labels.toll[node] != 0.0:
                labels.toll[node] = 0.0
                node = roads.head[tree.exit[node]]

    for place in range(size):
        labels.toll[tree.order[place]] = np.inf


@kernel(inline=True)
def _relabel(
    roads: Roads, books: Books, blend: Blend, node: np.uint32, tree: Tree, labels: Labels
) -> None:
    first, end = roads.first_arc[node], roads.first_arc[node + 1]
    load, exit = blend.per_dollar * tree.load[node], tree.exit[node]
    least = _value(roads, books, blend, load, exit, labels)
    may_improve = end - first > LANES
    for lane in range(LANES):
        arc = np.uint32(min(first + lane, end - 1))
        may_improve |= _value(roads, books, blend, load, arc, labels) < least
    if may_improve:
        for arc in range(first, end):
            value = _value(roads, books, blend, load, arc, labels)
            if value < least:
                least, exit = value, np.uint32(arc)
        tree.exit[node] = exit
    labels.distance[node] = roads.variable_cost[exit] + labels.distance[roads.head[exit]]
    labels.toll[node] = _toll(roads, books, blend, exit, labels)


@kernel(inline=True)
def _value(
    roads: Roads, books: Books, blend: Blend, load: float, arc: int, labels: Labels
) -> float:
    hauling = load * (roads.variable_cost[arc] + labels.distance[roads.head[arc]])
    return hauling + _toll(roads, books, blend, arc, labels)


@kernel(inline=True)
def _toll(roads: Roads, books: Books, blend: Blend, arc: int, labels: Labels) -> float:
    own = blend.per_dollar * books.added_cost[arc] + blend.per_ton * books.added_sediment[arc]
    return own + labels.toll[roads.head[arc]]
