"""`timberant generate`: write a generated instance."""

import argparse
from pathlib import Path

from timberant.settings import require

_SIZES = {
    "columns": (20, "nodes from west to east"),
    "rows": (10, "nodes from south to north"),
    "links": (None, "links in all: the squares' sides, and diagonals to make up the number"),
    "sales": (25, "timber sales, each at a node of its own"),
    "mills": (1, "mills, which take the sales in turn"),
    "periods": (1, "periods, five years apart"),
    "seed": (0, "the same seed and sizes always give the same files"),
}


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="timberant generate",
        description="Write a random grid network with its sales as an instance folder.",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new folder")
    for name, (default, meaning) in _SIZES.items():
        shown = "" if default is None else f" (default {default})"
        parser.add_argument(
            f"--{name}", type=int, default=default, metavar="N", help=meaning + shown
        )
    options = parser.parse_args(arguments)

    from timberant.files.limits import MAX_PERIODS, MAX_ROWS
    from timberant.files.writing import require_no_instance, write_instance
    from timberant.problem.grid import Grid

    grid = Grid(**{name: getattr(options, name) for name in _SIZES})
    require(grid.link_count <= MAX_ROWS, "links", grid.link_count, f"at most {MAX_ROWS:,}")
    require(grid.periods <= MAX_PERIODS, "periods", grid.periods, f"at most {MAX_PERIODS:,}")
    require_no_instance(options.out)
    instance = grid.generate()
    write_instance(instance, options.out)
    sizes = f"{len(instance.nodes):,} nodes, {len(instance.links):,} links"
    print(f"{options.out}: {sizes}, {len(instance.sales):,} sales")
    return 0
