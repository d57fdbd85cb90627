"""A solver that is a Python function: local search for the travelling salesman."""

import math
import random
from pathlib import Path


def tour_length(instance, seed, reach, slack, sweeps=20):
    """Reverses stretches of up to `reach` cities, unless the tour grows by over `slack`."""
    tour = instance if isinstance(instance, list) else read(instance)
    tour, chance = list(tour), random.Random(seed)
    for _ in range(sweeps * len(tour)):
        i = chance.randrange(len(tour) - 2)
        j = min(i + chance.randint(1, reach), len(tour) - 2)
        a, b, c, d = tour[i], tour[i + 1], tour[j], tour[j + 1]
        if math.dist(a, c) + math.dist(b, d) < math.dist(a, b) + math.dist(c, d) + slack:
            tour[i + 1 : j + 1] = tour[j:i:-1]
    return sum(map(math.dist, tour, tour[1:] + tour[:1]))


def thin(instance, level):
    """A coarser instance: half the cities for each level."""
    return read(instance)[:: 2**level]


def read(path):
    return [tuple(map(float, line.split())) for line in Path(path).read_text().splitlines()]
