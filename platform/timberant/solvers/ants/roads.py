"""A problem laid out for the ants.

The sales of one period that go to one mill form a *haul*. Ants join only routes of their own
haul, so its routes form a tree. Each haul has its own copy of the nodes and arcs that can lie on
one of its routes; the copies are numbered through, so a node or an arc also names its haul.
"""

from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from timberant.errors import InputError
from timberant.problem.instance import Amounts, Instance
from timberant.solvers.compiled import kernel

Ids = NDArray[np.uint32]
"""Unsigned, so that numba does not test each index for being negative."""
Flags = NDArray[np.bool_]
_Numbers = NDArray[np.int64]


class Roads(NamedTuple):
    """Where `first_x[i]` is given, i's own x run from there to `first_x[i + 1]`."""

    # By haul, in order of period.
    period: Ids
    mill: Ids
    first_node: Ids
    first_source: Ids
    # The nodes that hold sales, haul by haul.
    source: Ids
    # By node.
    first_arc: Ids
    supply: Amounts
    is_source: Flags
    # By arc.
    head: Ids
    link: Ids
    haul: Ids
    variable_cost: Amounts
    """Discounted."""


class Layout(NamedTuple):
    roads: Roads
    start: tuple[int, ...]
    """For each sale, its node among the copies."""


@kernel(inline=True)
def arcs_of(roads: Roads, haul: int) -> range:
    first, end = roads.first_node[haul], roads.first_node[haul + 1]
    return range(roads.first_arc[first], roads.first_arc[end])


def ids(values: ArrayLike) -> Ids:
    return np.ascontiguousarray(values, dtype=np.uint32)


def offsets(counts: ArrayLike) -> Ids:
    return ids(np.concatenate([[0], np.cumsum(counts)]))


class Arcs(NamedTuple):
    """Directions of travel, sorted by tail and then by link."""

    tail: _Numbers
    head: _Numbers
    link: _Numbers

    @classmethod
    def of(cls, instance: Instance) -> "Arcs":
        links = instance.links
        forward = np.flatnonzero(links.tail != links.head)
        back = forward[~links.oneway[forward]]
        tail = np.concatenate([links.tail[forward], links.head[back]]).astype(np.int64)
        head = np.concatenate([links.head[forward], links.tail[back]]).astype(np.int64)
        link = np.concatenate([forward, back])
        return cls(tail, head, link).select(np.lexsort((link, tail)))

    def select(self, which: Flags | _Numbers) -> "Arcs":
        return Arcs(self.tail[which], self.head[which], self.link[which])


def lay_out(instance: Instance) -> Layout:
    sales, size = instance.sales, len(instance.nodes)
    arcs = Arcs.of(instance)
    block = _blocks(arcs)
    useful = {mill: _towards(mill, arcs, block, size) for mill in set(sales.mill.tolist())}
    hauls = sorted(set(zip(sales.period.tolist(), sales.mill.tolist(), strict=True)))

    start = np.zeros(len(sales), dtype=np.int64)
    mills, first_node, copies = [], [0], []
    for period, mill in hauls:
        members = (sales.period == period) & (sales.mill == mill)
        _require_a_way(instance, sales.node[members], mill, useful[mill])
        reached = _reached(sales.node[members], useful[mill], size)
        number = first_node[-1] + np.cumsum(reached) - 1
        own = useful[mill].select(reached[useful[mill].tail])
        copies.append(Arcs(number[own.tail], number[own.head], own.link))
        start[members] = number[sales.node[members]]
        mills.append(number[mill])
        first_node.append(number[-1] + 1)

    tail, head, link = (np.concatenate(column) for column in zip(*copies, strict=True))
    periods = ids([period for period, _ in hauls])
    haul = np.repeat(np.arange(len(hauls)), [len(copy.link) for copy in copies])
    source = np.setdiff1d(start, mills)
    roads = Roads(
        period=periods,
        mill=ids(mills),
        first_node=ids(first_node),
        first_source=ids(np.searchsorted(source, first_node)),
        source=ids(source),
        first_arc=offsets(np.bincount(tail, minlength=first_node[-1])),
        supply=np.bincount(start, sales.volume, minlength=first_node[-1]).astype(np.float64),
        is_source=np.isin(np.arange(first_node[-1]), source),
        head=ids(head),
        link=ids(link),
        haul=ids(haul),
        variable_cost=instance.links.variable_cost[link] * instance.discount[periods[haul]],
    )
    return Layout(roads, tuple(start.tolist()))


def _blocks(arcs: Arcs) -> _Numbers:
    """Number each arc's biconnected component."""
    ends = list(zip(arcs.tail.tolist(), arcs.head.tolist(), strict=True))
    block = {}
    for number, edges in enumerate(nx.biconnected_component_edges(nx.Graph(ends))):
        for tail, head in edges:
            block[tail, head] = block[head, tail] = number
    return np.array([block[pair] for pair in ends], dtype=np.int64)


def _towards(mill: int, arcs: Arcs, block: _Numbers, size: int) -> Arcs:
    """Drop the arcs into dead ends, which an ant could only enter and back out of.

    Every simple path from a node to the mill leaves that node within the same block.
    """
    _, onward = breadth_first_order(_matrix(arcs.head, arcs.tail, size), mill)
    on_a_path = onward[arcs.tail] == arcs.head
    exit_block = np.full(size, -1)
    exit_block[arcs.tail[on_a_path]] = block[on_a_path]
    leads_on = (onward[arcs.head] >= 0) | (arcs.head == mill)
    return arcs.select((block == exit_block[arcs.tail]) & leads_on)


def _reached(sources: NDArray[np.int32], arcs: Arcs, size: int) -> Flags:
    root = np.full(len(sources), size)
    matrix = _matrix(np.append(arcs.tail, root), np.append(arcs.head, sources), size + 1)
    return np.isin(np.arange(size), breadth_first_order(matrix, size, return_predecessors=False))


def _matrix(tail: _Numbers, head: _Numbers, size: int) -> csr_array:
    ends = (tail.astype(np.int32), head.astype(np.int32))
    return csr_array((np.ones(len(tail)), ends), shape=(size, size))


def _require_a_way(instance: Instance, sources: NDArray[np.int32], mill: int, arcs: Arcs) -> None:
    stranded = np.setdiff1d(sources, np.append(arcs.tail, mill))
    if len(stranded):
        names = instance.nodes
        raise InputError(f"the sale at {names[stranded[0]]} has no way to its mill {names[mill]}")
