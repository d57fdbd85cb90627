"""The test of F-Race: Friedman's, then Conover's comparison of each candidate with the best."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple


class Verdict(NamedTuple):
    p: float
    """Of the hypothesis that all candidates are alike."""
    worse: list[bool]
    """For each candidate, whether it is significantly worse than the one that ranks best."""


def ranks(block: Sequence[Any]) -> list[float]:
    """From 1 for the least; ties share their mean rank."""
    ordered = sorted(block)
    return [(bisect_left(ordered, item) + bisect_right(ordered, item) + 1) / 2 for item in block]


def friedman(blocks: Sequence[Sequence[float]], confidence: float) -> Verdict:
    """Each block holds the `ranks` of all candidates on one seed."""
    from scipy.special import chdtrc, stdtrit  # slow to import, and only races need it

    n, k = len(blocks), len(blocks[0])
    sums = [sum(column) for column in zip(*blocks, strict=True)]
    spread = sum(rank * rank for block in blocks for rank in block) - n * k * (k + 1) ** 2 / 4
    if n < 2 or spread <= 0:
        return Verdict(1.0, [False] * k)
    statistic = (k - 1) * sum((total - n * (k + 1) / 2) ** 2 for total in sums) / spread
    p = float(chdtrc(k - 1, statistic))
    if p >= 1 - confidence:
        return Verdict(p, [False] * k)
    freedom = (n - 1) * (k - 1)
    variance = 2 * n * max(0.0, 1 - statistic / (n * (k - 1))) * spread / freedom
    bar = min(sums) + float(stdtrit(freedom, (1 + confidence) / 2)) * math.sqrt(variance)
    return Verdict(p, [total > bar for total in sums])
