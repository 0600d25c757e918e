"""One `verify` for every kind of result in this package."""

from collections.abc import Callable
from typing import Any

from cutplane.applications.running import expect
from cutplane.model.errors import InputError
from cutplane.model.families import TransversalResult
from cutplane.model.network import FlowResult
from cutplane.model.parity import CycleResult, JoinResult, RouteResult
from cutplane.model.relaxation import RelaxationResult
from cutplane.model.result import Answer, Result
from cutplane.model.shortfall import ShortfallResult
from cutplane.model.transportation import TransportResult
from cutplane.verify.checks import verify as verify_matching
from cutplane.verify.flow import verify_flow
from cutplane.verify.parity import verify_cycle, verify_join, verify_routes
from cutplane.verify.relaxation import verify_relaxation
from cutplane.verify.shortfall import verify_shortfall
from cutplane.verify.transportation import verify_transport
from cutplane.verify.transversal import verify_transversal

CHECKS: dict[type, Callable[[Any, Any], None]] = {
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
