"""How good a combination is, from some of its runs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from timberant.target import Outcome


class Score(NamedTuple):
    """Less is better, field by field. Compare scores only over the same seeds."""

    failed: int
    infeasible: int
    excess: float
    """Summed over the infeasible runs."""
    cost: float
    """The mean over the feasible runs; infinite if there is none."""

    def within(self, factor: float, best: "Score") -> bool:
        """Whether the mean is at most `factor` times the best, and no more runs went wrong."""
        if self <= best or self[:2] != best[:2] or math.isinf(best.cost):
            return self <= best
        # Plain multiplication would put the bound below a negative best.
        return self.cost <= best.cost + (factor - 1) * abs(best.cost)


def score(outcomes: Sequence[Outcome]) -> Score:
    costs = [outcome.cost for outcome in outcomes if outcome.excess == 0 and not outcome.error]
    mean = math.fsum(costs) / len(costs) if costs else math.inf
    if len(costs) == len(outcomes):
        return Score(0, 0, 0.0, mean)
    excesses = [outcome.excess for outcome in outcomes if outcome.excess and not outcome.error]
    failed = len(outcomes) - len(costs) - len(excesses)
    return Score(failed, len(excesses), math.fsum(excesses), mean)


def standing(outcome: Outcome) -> tuple[bool, float, float]:
    """`Outcome.rank`, with a failure also behind a run that found no solution at all."""
    return (bool(outcome.error), outcome.excess, outcome.cost)


def mean_objective(outcomes: Sequence[Outcome]) -> float | None:
    objectives = [outcome.objective for outcome in outcomes if outcome.feasible]
    return math.fsum(objectives) / len(objectives) if objectives else None
