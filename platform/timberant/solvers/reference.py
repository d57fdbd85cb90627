"""The source of the optima that gaps refer to, and of the caps of cases II and III."""

from timberant.problem.cases import Extremes, extreme_problems
from timberant.problem.instance import Instance
from timberant.problem.plan import evaluate
from timberant.problem.problem import Goal, Problem
from timberant.solvers.exact.solver import Exact
from timberant.solvers.solver import Solution, Status


def reference_solution(problem: Problem, time_limit: float) -> Solution:
    """The best plan and bound found in `time_limit` seconds on one thread.

    Case V has no reference. A proven solution is the same on every machine, even among ties.
    """
    if problem.goal is Goal.LONGEST_PATH:
        return Solution(None, Status.UNKNOWN)
    return Exact(time_limit).solve(problem, seed=0)


def find_extremes(instance: Instance, time_limit: float) -> tuple[Extremes, bool]:
    """The extremes, with `time_limit` for each, and whether both are proven."""
    sediments, is_proven = [], True
    for problem in extreme_problems(instance):
        solution = reference_solution(problem, time_limit)
        assert solution.plan is not None  # nothing is capped
        sediments.append(evaluate(problem, solution.plan).sediments)
        is_proven &= solution.status is Status.OPTIMAL
    return Extremes(*sediments), is_proven
