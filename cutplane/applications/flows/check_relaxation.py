"""The check of a problem's linear relaxation."""

from cutplane.applications.flows.check import verify_flow
from cutplane.applications.flows.relaxation import RelaxationResult, relaxation_network
from cutplane.model.errors import VerificationError
from cutplane.model.problems.problem import Problem
from cutplane.verify.figures import check_stated


def verify_relaxation(problem: Problem, result: RelaxationResult) -> None:
    """Raise `VerificationError` unless the result is that of the problem's network."""
    flow = result.flow
    verify_flow(relaxation_network(problem), flow)
    check_stated("status", result.status, flow.status)
    check_stated("objective", result.objective, flow.objective and -problem.sign * flow.objective)
    check_stated("bound", result.bound, flow.bound and -problem.sign * flow.bound)
    stated, proved = (None if x is None else list(x)[: problem.m] for x in (result.x, flow.x))
    if stated != proved:
        raise VerificationError("solution", "x is not the flow that was proved")
