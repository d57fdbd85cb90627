"""What to fit, and the observations laid out for it."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

ALPHA = 0.05

Term = tuple[str, ...]
"""A main effect or an interaction, as the names of its factors."""


@dataclass(frozen=True)
class Design:
    factors: tuple[str, ...]
    """Crossed with each other. The levels of the first are compared."""
    blocks: tuple[str, ...] = ()
    """Added to the model without interactions."""
    block_interactions: tuple[Term, ...] = ()
    """The exceptions: an instance is another problem under each case."""
    pairing: str | None = None
    """A column that matches observations across the first factor, for the rank tests."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.factors + self.blocks

    def interactions(self) -> list[Term]:
        """Each comes after those that it contains."""
        orders = range(2, len(self.factors) + 1)
        crossed = (term for n in orders for term in itertools.combinations(self.factors, n))
        return [*self.block_interactions, *crossed]

    def without(self, names: Sequence[str]) -> "Design":
        return Design(
            tuple(name for name in self.factors if name not in names),
            tuple(name for name in self.blocks if name not in names),
            tuple(term for term in self.block_interactions if not set(term) & set(names)),
            self.pairing,
        )


@dataclass(frozen=True)
class Sample:
    values: np.ndarray
    codes: dict[str, np.ndarray]
    """For each factor, every observation's index into `levels`."""
    levels: dict[str, list[str]]

    @classmethod
    def of(cls, rows: pd.DataFrame, response: str, names: Sequence[str]) -> "Sample":
        """Levels keep a categorical column's order, and otherwise that of first appearance."""
        codes, levels = {}, {}
        for name in names:
            codes[name], found = pd.factorize(rows[name], sort=rows[name].dtype == "category")
            levels[name] = [str(level) for level in found]
        return cls(rows[response].to_numpy(float), codes, levels)

    def groups(self, names: Sequence[str]) -> np.ndarray:
        """Number the combinations of levels that occur, in order, and give each observation's."""
        numbers = np.zeros(len(self.values), dtype=np.int64)
        for name in names:
            combined = numbers * len(self.levels[name]) + self.codes[name]
            numbers = np.unique(combined, return_inverse=True)[1]
        return numbers

    @property
    def noise(self) -> float:
        """Differences up to this come from rounding in float64, not from the data."""
        rounding = 32 * np.finfo(float).eps * np.abs(self.values).max()
        return float(max(rounding, 1e-12 * np.ptp(self.values)))


def group_means(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    counts = np.bincount(groups)
    means = np.bincount(groups, values) / counts
    return means + np.bincount(groups, values - means[groups]) / counts  # mends the rounding


def term_name(term: Term) -> str:
    return ":".join(term)
