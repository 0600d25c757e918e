"""`verify`: the one entry for every kind of result. The caller asks the question.

A result can carry fields that change what it is the answer to: side constraints, that it is a tour,
terminals, a number of chains. None of them is believed. Each is held against what the caller asks.
"""

import warnings
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from numbers import Integral
from typing import Any, NamedTuple

from cutplane.model.cuts.constraint import Constraint, describe_constraint
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.results.tree import ConstrainedResult
from cutplane.verify import checks, tree

SHOWN = 5  # constraints in a warning


class Kind(NamedTuple):
    """How a class of results is checked.

    Attributes:
        check: The function ``f(problem, result)``, as a path below `cutplane.applications`. It is
            named and not imported, since that package builds on this one. It may return
            sentences that say what the proof leaves out.
        question: The field of the result that is a part of the question, if there is one.
    """

    check: str
    question: str = ""


KINDS = {
    "BottleneckResult": Kind("questions.check.verify_bottleneck"),
    "Comparison": Kind("checks.verify_comparison"),
    "CycleResult": Kind("routes.check.verify_cycle"),
    "FlowResult": Kind("flows.check.verify_flow", "terminals"),
    "JoinResult": Kind("routes.check.verify_join", "terminals"),
    "Ranking": Kind("checks.verify_ranking"),
    "RelaxationResult": Kind("flows.check.verify_relaxation"),
    "RouteResult": Kind("routes.check.verify_routes", "chains"),
    "ShortfallResult": Kind("subgraphs.check.verify_shortfall"),
    "TransportResult": Kind("transportation.check.verify_transport"),
    "TransversalResult": Kind("transversals.check.verify_transversal"),
}


def verify(
    problem: Any,
    result: Any,
    constraints: Iterable[Constraint] | None = None,
    *,
    tour: bool = False,
    terminals: Iterable[Hashable] | None = None,
    chains: int | None = None,
) -> None:
    """Check that a result answers a problem, in exact arithmetic and with no solver.

    A `UserWarning` names whatever the proof rests on besides the arguments, such as cuts from a
    user's separator.

    Args:
        problem: A `Problem`, or the network, transportation problem or families that were solved.
        result: What any solver here returned, a `Comparison`, the list of `k_best`, or what
            `read_result` read.
        constraints: The side constraints, in any order. The proof may use these and no others.
        tour: Ask for the shortest tour. Passing a tour's own ``result.problem`` does so too.
        terminals: The source and the sink of a maximum flow, or the odd vertices of a T-join.
            If they are left out, the result's own are taken, with a warning.
        chains: The number of routes of a chain cover. If it is left out, the same holds.

    Raises:
        VerificationError: Naming the condition that fails.
        InputError: If the arguments are of kinds that do not belong together.

    >>> from cutplane.extend import solve_constrained
    >>> path, budget = Problem([(1, 2), (2, 3)], [5, 8]), Constraint([1, 3], at_most=2)
    >>> verify(path, solve_constrained(path, [budget]), constraints=[budget])
    """
    warn(check(problem, result, constraints, tour=tour, terminals=terminals, chains=chains))


def verify_constrained(problem: Problem, result: ConstrainedResult) -> None:
    """Check a result under the constraints that it holds, and name those in a `UserWarning`.

    A stored result can hold any constraints. To state them yourself, use `cutplane.verify`.

    Args:
        problem: The problem that was solved.
        result: What `solve_constrained` returned, or `read_result` read.

    Raises:
        VerificationError: Naming the condition that fails.
    """
    if not isinstance(result, ConstrainedResult):
        raise VerificationError("format", f"a {type(result).__name__} has no tree to check")
    warn(check_as_stated(problem, result))


def check(
    problem: Any, result: Any, constraints: Iterable[Constraint] | None = None, **question: Any
) -> list[str]:
    """Do what `verify` does, and return its warnings as sentences."""
    if isinstance(constraints, Iterator):
        constraints = list(constraints)
    try:
        return _check(problem, result, constraints, question)
    except VerificationError:
        if isinstance(problem, Problem) and (binary := problem._with_binary_weights()):
            with suppress(VerificationError):
                note = "the proof reads the stored weights as binary floats, and not as decimals"
                return [note, *_check(binary, result, constraints, question)]
        raise


def _check(
    problem: Any, result: Any, constraints: Iterable[Constraint] | None, question: dict[str, Any]
) -> list[str]:
    asked = {
        name: value for name, value in question.items() if value is not None and value is not False
    }
    if constraints is not None and not isinstance(constraints, Iterable):
        raise InputError(f"constraints must be a list, not {type(constraints).__name__}")
    if given := list(() if constraints is None else constraints):
        asked["constraints"] = given
    kind = _kind_of(problem, result)
    for name in asked.keys() - ({kind.question} if kind else {"constraints", "tour"}):
        raise InputError(
            f"{name} is no part of the question that a {type(result).__name__} answers"
        )
    if kind is None:
        return _check_matching(problem, result, given, "tour" in asked)
    notes = _check_question(result, kind.question, asked) if kind.question else []
    module, _, function = f"cutplane.applications.{kind.check}".rpartition(".")
    return [*notes, *(getattr(import_module(module), function)(problem, result) or ())]


def check_as_stated(problem: Any, result: Any, **question: Any) -> list[str]:
    """Return what `check` returns, under the result's own constraints, and a sentence on those.

    A tour takes no constraints, so any that it holds are still refused.
    """
    if not isinstance(result, ConstrainedResult) or result.is_tour or not result.constraints:
        return check(problem, result, **question)
    notes = check(problem, result, result.constraints, **question)
    named = [describe_constraint(each, at) for at, each in enumerate(result.constraints[:SHOWN])]
    if rest := len(result.constraints) - len(named):
        named.append(f"and {rest:,} more")
    return [f"the proof assumes the constraints that the result holds: {', '.join(named)}", *notes]


def warn(notes: Iterable[str]) -> None:
    """Issue each note as a warning, at the line that called the caller."""
    for note in notes:
        warnings.warn(note, stacklevel=3)


def _kind_of(problem: Any, result: Any) -> Kind | None:
    """Return the result's kind, or None for a b-matching, if the problem is of the same kind."""
    kinds = (KINDS[each.__name__] for each in type(result).__mro__ if each.__name__ in KINDS)
    if (kind := next(kinds, None)) is None and not isinstance(result, Result):
        raise InputError(f"expected the result of a solver, not {type(result).__name__}")
    own = getattr(result, "problem", None)
    expected = Problem if own is None or isinstance(own, Problem) else type(own)
    if not isinstance(problem, expected):
        raise InputError(f"expected a {expected.__name__}, not {type(problem).__name__}")
    return kind


def _check_question(result: Any, name: str, asked: dict[str, Any]) -> list[str]:
    """Hold a field of the result against the caller's value, or return a note if there is none."""
    own = getattr(result, name)
    if name not in asked:
        return [f"the proof is for the result's own {name}, {own!r:.200}"] * bool(own)
    # A flow's terminals are the source and then the sink. A join's are a set.
    form: Any = int if name == "chains" else tuple if hasattr(result, "cut") else set
    if not isinstance(asked[name], Integral if form is int else Iterable):
        expected = "a whole number" if form is int else "a collection of labels"
        raise InputError(f"{name} must be {expected}, not {asked[name]!r:.80}")
    if own is None or form(own) != form(asked[name]):
        raise VerificationError("question", f"the result is for {name}={own!r:.200}")
    return []


def _check_matching(
    problem: Problem, result: Result, constraints: list[Constraint], tour: bool
) -> list[str]:
    is_tour = isinstance(result, ConstrainedResult) and result.is_tour
    if is_tour and not (tour or problem is result.problem):
        detail = "the result is about tours, and says nothing of b-matchings; ask with tour=True"
        raise VerificationError("question", detail)
    if tour and not is_tour:
        raise VerificationError("question", "the result is about b-matchings, not about tours")
    if isinstance(result, ConstrainedResult) and not _is_plain(problem, result, constraints):
        tree.verify_tree(problem, result, constraints)
        count = f"{len(result.trusted):,} of the constraints"
        return [f"a separator gave {count}, and they are taken on trust"] * bool(result.trusted)
    checks.verify(problem, result)
    tree.check_unconstrained(problem, result, constraints)
    rounded = result.status == "optimal" and result.gap and not problem.graph.unit
    return [f"the optimum is proved to within {checks.FLOAT_GAP:g} of its size"] * bool(rounded)


def _is_plain(problem: Problem, result: ConstrainedResult, constraints: list[Constraint]) -> bool:
    """Tell whether the plain problem is asked, and the root's certificate alone settles it."""
    if constraints or result.is_tour or not result.constraints:
        return False
    try:
        checks.verify(problem, result)
    except VerificationError:
        return False
    return result.status != "limit"
