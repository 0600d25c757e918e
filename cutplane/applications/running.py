"""What the functions of this package do alike: check the input, run a method, state its figures."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from cutplane.backends.names import backend_named
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, NotApplicableError
from cutplane.model.numbers.rationals import Figures
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Answer, Result
from cutplane.solving.conclusion import why_stopped
from cutplane.solving.methods import Run, method_named
from cutplane.solving.solve import solve_with
from cutplane.verify.figures import check_figures, stated

T = TypeVar("T")
A = TypeVar("A", bound=Answer)

LP = "lp"  # the name of every algorithm's LP counterpart


@contextmanager
def running(time_limit: float | None) -> Iterator[Deadline]:
    """Yield the deadline of one call, which Ctrl-C expires. A lack of memory gets a clear error."""
    deadline = Deadline(time_limit)
    try:
        with deadline.catching_interrupt():
            yield deadline
    except MemoryError:
        raise NotApplicableError("there is not enough memory for this problem") from None


def concluded(claim: A, figures: Figures, method: str, deadline: Deadline) -> A:
    """Return a solver's claim as a result, with the objective and bound that its checker found."""
    objective, bound = map(stated, figures)
    message = claim.message or (why_stopped(deadline) if claim.status == "limit" else "")
    result = replace(claim, objective=objective, bound=bound, message=message)
    check_figures(result, *figures)
    return replace(result, method=method, seconds=deadline.elapsed())


def engine_named(
    method: str, engines: Mapping[str, Callable[..., T]], lp: Any
) -> Callable[[Any, Deadline], T]:
    """Return the engine of this name, with its back end if it is the LP one."""
    if not isinstance(method, str) or method not in engines:
        raise InputError(f"unknown method {method!r}; choose from {', '.join(engines)}")
    return partial(engines[method], backend=backend_named(lp)) if method == LP else engines[method]


def proving_solver(method: str, deadline: Deadline, lp: Any) -> Callable[[Problem], Result]:
    """Return a function that solves by this method, with one deadline for all its calls."""
    engine = method_named("cutting-plane" if method == LP else method)
    if not engine.proves:
        raise NotApplicableError(f"{method} gives no proof, and this result needs one")
    return lambda problem: solve_with(problem, engine, method, Run(deadline, lp))


def expect(problem: object, kind: type) -> None:
    """Raise InputError unless the problem is of this class."""
    if not isinstance(problem, kind):
        raise InputError(f"expected a {kind.__name__}, not {type(problem).__name__}")


def as_problem(graph: Any, weight: str | None) -> Problem:
    """Return a `Problem` as it is, or that of a networkx graph."""
    if isinstance(graph, Problem):
        return graph
    if not hasattr(graph, "is_directed"):
        raise InputError(f"expected a Problem or a networkx graph, not {type(graph).__name__}")
    if weight == "weight":  # the default, which a graph may lack without a warning
        return Problem.from_networkx(graph)
    return Problem.from_networkx(graph, weight)
