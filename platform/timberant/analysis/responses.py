"""How each response is named and shown."""

import math
from typing import NamedTuple

from timberant.analysis.wording import number

LOG_CPU = "log_cpu_seconds"


class Response(NamedTuple):
    title: str
    heading: str
    """Above a column."""
    unit: str = ""
    more_is_better: bool = False
    logarithmic: bool = False
    """If so, readers are shown geometric means and ratios."""

    def value(self, figure: float) -> float:
        return math.exp(min(figure, 700)) if self.logarithmic else figure

    def text(self, figure: float | None, digits: int = 3) -> str:
        return number(None if figure is None else self.value(figure), digits)

    @property
    def axis(self) -> str:
        return f"{self.title} ({self.unit.strip()})" if self.unit else self.title


_KNOWN = {
    "objective": Response("Objective", "objective"),
    "gap_percent": Response("Gap to the optimum", "gap %", "%"),
    "gap_to_best_percent": Response("Gap to the best known", "gap to best %", "%"),
    "mean_objective": Response("Winner's mean in the search", "winner's mean"),
    "fresh_objective": Response("Objective on fresh seeds", "fresh seeds"),
    "fresh_gap_percent": Response("Gap on fresh seeds", "fresh gap %", "%"),
    "fresh_gap_to_best_percent": Response("Gap to the best on fresh seeds", "fresh gap %", "%"),
    "test_objective": Response("Objective on test instances", "test instances"),
    "cpu_seconds": Response("CPU seconds, untransformed", "raw CPU s", " s"),
    LOG_CPU: Response("CPU time", "CPU s", " s", logarithmic=True),
    "wall_seconds": Response("Wall time", "wall s", " s"),
    "runs": Response("Runs", "runs"),
    "sediment": Response("Sediment", "sediment"),
    "hypervolume": Response("Hypervolume", "hypervolume", more_is_better=True),
    "epsilon": Response("Epsilon to the reference front", "epsilon"),
    "unary_epsilon": Response("Unary epsilon", "unary epsilon"),
    "points": Response("Points on the front", "points", more_is_better=True),
}


def describe(name: str, maximised: bool = False) -> Response:
    """`maximised` says that every problem of the study asks for a large objective."""
    response = _KNOWN.get(name, Response(name, name))
    if maximised and name in _KNOWN and name.endswith("objective"):
        return response._replace(more_is_better=True)
    return response
