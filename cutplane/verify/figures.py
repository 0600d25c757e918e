"""What the checks of flows, transversals, shipments and routes have in common."""

from typing import Any, TypeVar

from cutplane.model.errors import VerificationError
from cutplane.model.numbers.rationals import Exact, Rationals, plain
from cutplane.model.results.result import Answer

T = TypeVar("T")


def check_figures(result: Answer, objective: Exact | None, bound: Exact | None) -> None:
    """Check that a result states these exact figures, and that they meet if it is optimal."""
    if result.status == "optimal" and (objective is None or objective != bound):
        raise VerificationError(
            "optimality", f"the solution is worth {objective}, but the proved bound is {bound}"
        )
    check_stated("objective", result.objective, stated(objective))
    check_stated("bound", result.bound, stated(bound))


def check_stated(figure: str, claimed: object, actual: object) -> None:
    if claimed != actual:
        raise VerificationError(
            figure, f"the result states {claimed}, but the check finds {actual}"
        )


def stated(number: Exact | None) -> int | float | None:
    return None if number is None else plain(number)


def required(part: T | None, name: str = "certificate") -> T:
    if part is None:
        raise VerificationError(name, f"the result carries no {name}")
    return part


def sized(numbers: Any, size: int, name: str) -> Rationals:
    """Return the numbers, if they are as many as they should be, and exact."""
    if not (
        isinstance(numbers, Rationals)
        and numbers.numerators.shape == (size,)
        and numbers.denominator > 0
        and (
            numbers.numerators.dtype.kind == "i"
            or all(isinstance(number, int) for number in numbers.numerators.tolist())
        )
    ):
        raise VerificationError("shape", f"the {name} must be {size} exact numbers")
    return numbers
