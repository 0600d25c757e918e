"""One `verify` for every kind of result in this package."""

from collections.abc import Callable
from typing import Any

from cutplane.applications.flows.check import verify_flow
from cutplane.applications.flows.check_relaxation import verify_relaxation
from cutplane.applications.flows.model import FlowResult
from cutplane.applications.flows.relaxation import RelaxationResult
from cutplane.applications.questions.check import verify_bottleneck
from cutplane.applications.questions.model import BottleneckResult
from cutplane.applications.routes.check import verify_cycle, verify_join, verify_routes
from cutplane.applications.routes.model import CycleResult, JoinResult, RouteResult
from cutplane.applications.running import expect
from cutplane.applications.subgraphs.check import verify_shortfall
from cutplane.applications.subgraphs.model import ShortfallResult
from cutplane.applications.transportation.check import verify_transport
from cutplane.applications.transportation.model import TransportResult
from cutplane.applications.transversals.check import verify_transversal
from cutplane.applications.transversals.model import TransversalResult
from cutplane.model.errors import InputError
from cutplane.model.results.result import Answer, Result
from cutplane.model.results.tree import ConstrainedResult
from cutplane.verify.checks import verify as verify_matching
from cutplane.verify.tree import verify as verify_tree

CHECKS: dict[type, Callable[[Any, Any], None]] = {
    BottleneckResult: verify_bottleneck,
    ConstrainedResult: verify_tree,
    CycleResult: verify_cycle,
    FlowResult: verify_flow,
    JoinResult: verify_join,
    RelaxationResult: verify_relaxation,
    Result: verify_matching,
    RouteResult: verify_routes,
    ShortfallResult: verify_shortfall,
    TransportResult: verify_transport,
    TransversalResult: verify_transversal,
}


def verify(problem: Any, result: Answer) -> None:
    """Check a result against a problem, in exact arithmetic and with no solver.

    Every function here has done so before it returns. ``problem`` is of the kind of
    ``result.problem``.

    Raises:
        VerificationError: Naming the condition that fails.
    """
    if type(result) not in CHECKS:
        raise InputError(f"expected the result of a solver, not {type(result).__name__}")
    expect(problem, type(vars(result)["problem"]))
    CHECKS[type(result)](problem, result)
