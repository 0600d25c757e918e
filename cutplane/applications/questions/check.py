"""The check of a bottleneck: a solution, and the infeasibility of anything better."""

from dataclasses import replace

from cutplane.applications.questions.model import BottleneckResult, on_better_edges, worst_gain
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.weights import plain_number
from cutplane.model.problems.problem import Problem
from cutplane.verify.checks import among_the_largest, check_infeasible
from cutplane.verify.figures import check_stated, required
from cutplane.verify.solution import checked_solution


def verify_bottleneck(problem: Problem, result: BottleneckResult) -> None:
    objective = None
    if result.status == "infeasible":
        check_infeasible(problem, required(result.certificate))
    elif result.status not in ("optimal", "limit"):
        raise VerificationError("status", f"a bottleneck cannot be {result.status!r}")
    if result.x is not None or result.status == "optimal":
        solution = checked_solution(problem, result.x)
        if not len(solution.used):
            raise VerificationError("solution", "it uses no edge, so none is the worst")
        worst = worst_gain(problem, solution.used)
        objective = plain_number(problem.sign * worst, problem.graph.unit)
        if result.status == "optimal":
            ray = required(result.certificate)
            if problem.max_cardinality:
                problem = among_the_largest(problem, solution, ray)
            if better := on_better_edges(problem, worst):
                check_infeasible(better, replace(ray, largest=None))
    check_stated("objective", result.objective, objective)
    check_stated("bound", result.bound, objective if result.status == "optimal" else None)
