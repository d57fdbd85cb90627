"""Reads the benchmark formats: SteinLib `.stp` and PACE `.gr`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from timberant.errors import InputError
from timberant.files.assembly import no_way
from timberant.files.limits import MAX_AMOUNT, MAX_ROWS
from timberant.files.reading import Faults, Reading, quoted
from timberant.files.text import read_text
from timberant.problem.instance import Amounts, Instance, Links, Sales
from timberant.problem.network import stranded_sales


@dataclass
class _Graph:
    """What a file has said so far. Nodes count from 0 here, and from 1 in the file."""

    stated: dict[str, int] = field(default_factory=dict)
    ends: list[int] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    oneway: list[bool] = field(default_factory=list)
    terminals: list[tuple[int, int]] = field(default_factory=list)
    """Each with its line."""
    root: int | None = None
    xy: dict[int, tuple[float, float]] = field(default_factory=dict)

    def state(self, what: str, word: str) -> None:
        if what in self.stated:
            raise ValueError(f"the number of {what} is given twice")
        self.stated[what] = _whole(word, f"the number of {what}", 0, MAX_ROWS)

    def node(self, word: str) -> int:
        if "nodes" not in self.stated:
            raise ValueError("the number of nodes must come before this line")
        return _whole(word, "unknown node: a node", 1, self.stated["nodes"]) - 1

    def add_link(self, tail: int, head: int, weight: float, oneway: bool = False) -> None:
        self.ends += (tail, head)
        self.weights.append(weight)
        self.oneway.append(oneway)


def read_steiner(path: Path, reading: Reading, faults: Faults) -> Instance | None:
    """A weight is both fixed cost and sediment, hauling is free, the first terminal is the mill."""
    graph, section = _Graph(), ""
    for number, words in _lines(path, reading, faults):
        key = words[0].lower()
        if key == "eof":
            break
        if key in ("section", "end"):
            section = " ".join(words[1:]).lower() if key == "section" else ""
        elif section in ("graph", "terminals", "coordinates"):
            try:
                _steiner_line(graph, section, words, number)
            except ValueError as error:
                faults.errors.append(f"{path}, line {number}: {error}")
                if "nodes" not in graph.stated:
                    break
    if not faults.errors:
        faults.errors += (f"{path}: {cause}" for cause in _shortfalls(graph))
    if faults.errors:
        return None
    mill = graph.terminals[0][0] if graph.root is None else graph.root
    lines = dict(graph.terminals)
    nodes = [node for node in lines if node != mill] or [mill]
    instance = _instance(path, graph, nodes, mill, volume=1.0)
    for sale in stranded_sales(instance):
        faults.errors.append(f"{path}, line {lines[nodes[sale]]}: {no_way(instance, sale)}")
    return instance


def _steiner_line(graph: _Graph, section: str, words: list[str], number: int) -> None:
    match [section, words[0].lower(), *words[1:]]:
        case ["graph", "e" | "a" as kind, tail, head, weight]:
            ends = graph.node(tail), graph.node(head)
            # A directed tree grows away from its root, and timber flows toward it.
            graph.add_link(*(ends[::-1] if kind == "a" else ends), _weight(weight), kind == "a")
        case [_, "nodes" | "edges" | "arcs" | "terminals" as what, count]:
            graph.state(what, count)
        case ["terminals", "t", node]:
            graph.terminals.append((graph.node(node), number))
        case ["terminals", "root", node]:
            graph.root = graph.node(node)
        case ["coordinates", "dd", node, x, y]:
            graph.xy[graph.node(node)] = (_number(x), _number(y))
        case ["coordinates", *_]:
            pass  # other dimensions make no map
        case _:
            raise ValueError(f"cannot read {quoted(' '.join(words))} in the {section} section")


def _shortfalls(graph: _Graph) -> Iterator[str]:
    """A file that was cut short still states its full counts."""
    if not graph.weights:
        yield "there is no Graph section with edges"
    if not graph.terminals:
        yield "there is no Terminals section with terminals"
    arcs = sum(graph.oneway)
    found = {"edges": len(graph.oneway) - arcs, "arcs": arcs, "terminals": len(graph.terminals)}
    if "arcs" not in graph.stated:
        found["edges"] += arcs
    for what, count in found.items():
        if graph.stated.get(what, count) != count:
            yield f"it states {graph.stated[what]:,} {what} and lists {count:,}"


def _instance(path: Path, graph: _Graph, nodes: list[int], mill: int, volume: float) -> Instance:
    count = graph.stated["nodes"]
    weights = np.array(graph.weights)
    tail, head = (np.array(graph.ends[side::2], dtype=np.int32) for side in (0, 1))
    links = Links(tail, head, weights, np.zeros(len(weights)), weights, np.array(graph.oneway))
    sales = Sales(
        np.array(nodes, dtype=np.int32),
        np.full(len(nodes), mill, dtype=np.int32),
        np.full(len(nodes), volume),
        np.zeros(len(nodes), dtype=np.int32),
        ("",) * len(nodes),
    )
    xy: Amounts | None = None
    if len(graph.xy) == count:
        xy = np.array([graph.xy[node] for node in range(count)])
    names = tuple(map(str, range(1, count + 1)))
    return Instance(path.stem, names, links.subset(tail != head), sales, xy=xy)


def _lines(path: Path, reading: Reading, faults: Faults) -> Iterator[tuple[int, list[str]]]:
    text = read_text(path, reading, faults)
    if text.count("\n") > 3 * MAX_ROWS:
        raise InputError(f"{path} has more than the limit of {3 * MAX_ROWS:,} lines")
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].split():
            yield number, words


def _whole(word: str, what: str, least: int, most: int) -> int:
    if not (word.isdecimal() and len(word) < 20 and least <= int(word) <= most):
        raise ValueError(f"{what} must be from {least} to {most:,}, not {quoted(word)}")
    return int(word)


def _number(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{quoted(word)} is not a number")
    return value


def _weight(word: str) -> float:
    weight = _number(word)
    if not 0 <= weight <= MAX_AMOUNT:
        rule = "must not be negative" if weight < 0 else f"must be at most {MAX_AMOUNT:g}"
        raise ValueError(f"the weight is {word}, but {rule}")
    return weight + 0.0
