"""A Gaussian process over the ranks of all runs so far. It pools what neighbours have shown."""

import math
from collections.abc import Sequence
from statistics import NormalDist, fmean

import numpy as np

from timberant.target import Outcome, Parameters
from timberant.tuning.friedman import ranks
from timberant.tuning.score import standing
from timberant.tuning.space import Space

MOST_POINTS = 600
"""Only the latest are fitted, as the time grows with the cube of their number."""
REACH = 1.5
"""How far a result carries along a parameter, in standard deviations of the values tried."""
ADDITIVE = 0.75
"""The share of variance put down to parameters that act alone, which few runs can show."""
NOISE = 0.6
"""The variance of one run's normal score."""
_INACTIVE = -1.0

Records = dict[Parameters, dict[int, Outcome]]
"""What has been read on one level: for each combination, its outcomes by the run's index."""


class Surrogate:
    def __init__(self, space: Space, levels: Sequence[Records]) -> None:
        """`levels` runs from the coarsest to the present one."""
        self._space = space
        rows = [
            (point, age, scores)
            for age, records in zip(reversed(range(len(levels))), levels, strict=True)
            for point, scores in _normal_scores(records).items()
        ][-MOST_POINTS:]
        self._known = self._places([point for point, _, _ in rows])
        self._reach = [
            REACH * max(0.02, np.std(column[column != _INACTIVE]) if max(column) >= 0 else 0)
            for column in self._known.T
        ]
        # A rank holds among those that met its seed, so each seed gets an offset of its own.
        seeds = sorted({(age, index) for _, age, scores in rows for index in scores})
        shares = np.array(
            [
                [(age == own and index in scores) / len(scores) for age, index in seeds]
                for _, own, scores in rows
            ]
        )
        # A coarser level says less about the present one.
        noise = [NOISE * (1 + age) / len(scores) for _, age, scores in rows]
        covariance = self._likeness(self._known) + shares @ shares.T + np.diag(noise)
        self._weights = np.linalg.solve(covariance, [fmean(row[2].values()) for row in rows])

    def predict(self, points: Sequence[Parameters]) -> dict[Parameters, float]:
        """Less is better. Rounded, since machines differ in the last bits and searches must not."""
        scores = self._likeness(self._places(points)) @ self._weights
        return dict(zip(points, scores.round(6).tolist(), strict=True))

    def _places(self, points: Sequence[Parameters]) -> np.ndarray:
        parameters = self._space.parameters
        rows = [
            [p.place(values[p.name]) if p.name in values else _INACTIVE for p in parameters]
            for values in map(dict, points)
        ]
        return np.array(rows).reshape(len(points), len(parameters))

    def _likeness(self, places: np.ndarray) -> np.ndarray:
        alone, apart = np.zeros((2, len(places), len(self._known)))
        for column, parameter in enumerate(self._space.parameters):
            ours, theirs = places[:, column, None], self._known[:, column]
            measurable = parameter.ordered & (ours != _INACTIVE) & (theirs != _INACTIVE)
            squares = ((ours - theirs) / self._reach[column]) ** 2 / 2
            distance = np.where(measurable, squares, ours != theirs)
            alone += np.exp(-distance)
            apart += distance
        root = math.sqrt(max(1, len(self._space.parameters)))
        return ADDITIVE * alone / root + (1 - ADDITIVE) * np.exp(-math.sqrt(3) * apart / root)


def _normal_scores(records: Records) -> dict[Parameters, dict[int, float]]:
    """From the ranks on each seed, and so free of the instances' scales and of outliers."""
    blocks: dict[int, list[Parameters]] = {}
    for point, outcomes in records.items():
        for index in outcomes:
            blocks.setdefault(index, []).append(point)
    quantile = NormalDist().inv_cdf
    scores: dict[Parameters, dict[int, float]] = {point: {} for point in records}
    for index, points in blocks.items():
        places = ranks([standing(records[point][index]) for point in points])
        for point, rank in zip(points, places, strict=True):
            scores[point][index] = quantile(rank / (len(points) + 1))
    return scores
