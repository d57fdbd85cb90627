"""The problems whose optima tests/data lists."""

import csv
import functools
import math
from pathlib import Path

from timberant.files.instances import BUILT_IN, read_instance
from timberant.problem.cases import goal_of
from timberant.problem.problem import Problem

DATA = Path(__file__).resolve().parents[2] / "data"


@functools.cache
def known(name, case):
    """The problem and its optimum."""
    with (DATA / f"{name.rstrip('0123456789')}-optima.csv").open() as file:
        row = next(r for r in csv.DictReader(file) if (r["instance"], r["case"]) == (name, case))
    instance = read_instance(name) if name in BUILT_IN else read_instance(DATA / name, 0.05)
    caps = tuple(map(float, row["sediment_caps"].split())) or (math.inf,) * len(instance.periods)
    return Problem(instance, goal_of(case), caps, case), float(row["optimum"])
