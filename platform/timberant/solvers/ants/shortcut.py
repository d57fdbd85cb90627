"""The 1-opt local search (dissertation, section 2.2.2), and the pricing of its result.

A *stretch* runs from a source or a junction down to the next one, and carries one load. Each
stretch in turn, from the mill outwards, takes the cheapest way over its own nodes to a node that
is already settled.
"""

from typing import NamedTuple

import numpy as np

from timberant.problem.instance import Amounts
from timberant.solvers.ants.books import Books
from timberant.solvers.ants.roads import Flags, Roads
from timberant.solvers.ants.walk import Tree
from timberant.solvers.compiled import kernel


class Labels(NamedTuple):
    """By node."""

    load: Amounts
    distance: Amounts
    """The cost of hauling a unit of volume to the mill."""
    toll: Amounts
    """The fixed cost and sediment down to a settled node, blended. Infinite off the tree."""
    is_needed: Flags


class Blend(NamedTuple):
    """What the local search minimises: so much for each unit of cost, so much for sediment."""

    per_dollar: float
    per_ton: float


class Price(NamedTuple):
    hauling: float
    cost: float
    sediment: float


def new_labels(roads: Roads) -> Labels:
    size = len(roads.supply)
    toll = np.full(size, np.inf)
    toll[roads.mill] = 0.0
    return Labels(roads.supply.copy(), np.zeros(size), toll, roads.is_source.copy())


@kernel(inline=True)
def shortcut(
    roads: Roads, books: Books, blend: Blend, tree: Tree, size: int, labels: Labels
) -> int:
    """Improve the tree in place. Returns its new size."""
    for place in range(size):
        node = tree.order[np.uint32(size - 1 - place)]
        labels.load[roads.head[tree.exit[node]]] += labels.load[node]

    settled = bottom = 0
    for place in range(size):
        node = tree.order[place]
        _relabel(roads, books, blend, node, tree, labels)
        if tree.is_junction[node]:
            settled = _settle(roads, tree, bottom, place, settled, labels)
            bottom = place + 1
    return settled


@kernel(inline=True)
def _relabel(
    roads: Roads, books: Books, blend: Blend, node: np.uint32, tree: Tree, labels: Labels
) -> None:
    load = blend.per_dollar * labels.load[node]
    least, exit = np.inf, tree.exit[node]
    for arc in range(roads.first_arc[node], roads.first_arc[node + 1]):
        head = roads.head[arc]
        toll = _toll(books, blend, arc) + labels.toll[head]
        value = load * (roads.variable_cost[arc] + labels.distance[head]) + toll
        if value < least:
            least, exit = value, np.uint32(arc)
    head = roads.head[exit]
    tree.exit[node] = exit
    labels.distance[node] = roads.variable_cost[exit] + labels.distance[head]
    labels.toll[node] = _toll(books, blend, exit) + labels.toll[head]


@kernel(inline=True)
def _toll(books: Books, blend: Blend, arc: int) -> float:
    return blend.per_dollar * books.added_cost[arc] + blend.per_ton * books.added_sediment[arc]


@kernel(inline=True)
def _settle(roads: Roads, tree: Tree, bottom: int, top: int, settled: int, labels: Labels) -> int:
    """Keep the nodes on the stretch's new way, and forget the others."""
    wanted = tree.order[top]
    for step in range(top - bottom + 1):
        node = tree.order[np.uint32(top - step)]
        keep = node == wanted
        labels.toll[node] = 0.0 if keep else np.inf
        labels.load[node] = roads.supply[node]
        tree.holds[node] = keep
        wanted = roads.head[tree.exit[node]] if keep else wanted
    for place in range(bottom, top + 1):
        node = tree.order[np.uint32(place)]
        tree.order[np.uint32(settled)] = node
        settled += tree.holds[node]
    return settled


@kernel(inline=True)
def price_tree(roads: Roads, books: Books, tree: Tree, size: int, labels: Labels) -> Price:
    """Add up the loads and the costs. A stretch that lost all its traffic counts for nothing."""
    hauling = fixed = sediment = 0.0
    for place in range(size):
        node = tree.order[np.uint32(size - 1 - place)]
        arc = tree.exit[node]
        head, needed = roads.head[arc], labels.is_needed[node]
        labels.is_needed[head] |= needed
        labels.load[head] += labels.load[node]
        hauling += labels.load[node] * roads.variable_cost[arc]
        fixed += needed * books.added_cost[arc]
        sediment += needed * books.added_sediment[arc]
    return Price(hauling, hauling + fixed, sediment)


@kernel(inline=True)
def prune(roads: Roads, tree: Tree, size: int, labels: Labels) -> int:
    """Drop the nodes that `price_tree` found idle. Returns the new size."""
    kept = 0
    for place in range(size):
        node = tree.order[place]
        if labels.is_needed[node]:
            tree.order[kept] = node
            kept += 1
        else:
            _forget(roads, node, tree, labels)
    return kept


@kernel(inline=True)
def clear(roads: Roads, tree: Tree, size: int, labels: Labels) -> None:
    for place in range(size):
        _forget(roads, tree.order[place], tree, labels)


@kernel(inline=True)
def _forget(roads: Roads, node: np.uint32, tree: Tree, labels: Labels) -> None:
    tree.holds[node] = False
    tree.is_junction[node] = labels.is_needed[node] = roads.is_source[node]
    labels.load[node] = roads.supply[node]
    labels.toll[node] = np.inf
