"""The source of the optima that gaps refer to, and of the caps of cases II and III."""

from timberant.problem.cases import Extremes, extreme_problems
from timberant.problem.instance import Instance
from timberant.problem.plan import evaluate
from timberant.problem.problem import Goal, Problem
from timberant.solvers.mip import Mip
from timberant.solvers.shortest_paths import shortest_path_solution
from timberant.solvers.solver import Solution, Status

_FLOWS_A_SECOND = 5_000
"""A larger MIP would spend its time limit on being built and presolved."""
_MOST_FLOWS = 500_000


def reference_solution(problem: Problem, time_limit: float) -> Solution:
    """The best plan and bound found in about `time_limit` seconds on one thread.

    There is a plan unless the caps are proven impossible, or the case is V: no reference exists.
    """
    if problem.goal is Goal.LONGEST_PATH:
        return Solution(None, Status.UNKNOWN)
    paths = shortest_path_solution(problem)
    mip = Mip(time_limit)
    is_too_large = mip.flow_count(problem) > min(_MOST_FLOWS, _FLOWS_A_SECOND * time_limit)
    return paths if paths.status is Status.OPTIMAL or is_too_large else mip.solve(problem, seed=0)


def find_extremes(instance: Instance, time_limit: float) -> tuple[Extremes, bool]:
    """The extremes, with `time_limit` for each, and whether both are proven."""
    sediments, is_proven = [], True
    for problem in extreme_problems(instance):
        solution = reference_solution(problem, time_limit)
        assert solution.plan is not None  # nothing is capped
        sediments.append(evaluate(problem, solution.plan).sediments)
        is_proven &= solution.status is Status.OPTIMAL
    return Extremes(*sediments), is_proven
