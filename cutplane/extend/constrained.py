"""`solve_constrained`: branch and cut under linear side constraints."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from cutplane.lp.branching.neighbourhood import Neighbourhood
from cutplane.lp.branching.rules import Rule
from cutplane.lp.branching.search import Strategy
from cutplane.lp.options import LoopOptions
from cutplane.model.cuts.constraint import Constraint, IntegerRow, Separator
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.trace import Round
from cutplane.model.results.tree import ConstrainedResult
from cutplane.solving.branch_and_cut import BranchAndCut, Progress
from cutplane.solving.conflict import with_conflict
from cutplane.solving.methods import Run
from cutplane.solving.near_misses import warn_of_near_misses
from cutplane.solving.solve import check_request, loop_options
from cutplane.verify.program import IntegerProgram, check_fit


def solve_constrained(
    problem: Problem,
    constraints: Iterable[Constraint] = (),
    *,
    separators: Iterable[Separator] = (),
    branch: bool = True,
    time_limit: float | None = None,
    lp: str = "highs",
    options: LoopOptions | str | Mapping[str, Any] = "default",
    on_round: Callable[[Round], object] | None = None,
    start: Any = None,
    branching: Any = "strong",
    node_choice: Any = "best-bound",
    on_progress: Callable[[Progress], object] | None = None,
) -> ConstrainedResult:
    """Solve a problem under linear side constraints, which make it NP-hard.

    The cutting-plane loop optimises over the b-matching polytope cut by the constraints. Where its
    solution is fractional the problem is split, and the loop runs on each half. That tree is the
    proof, and is checked exactly. At a limit the result has the best solution and a proved bound.

    Args:
        problem: Every edge must be limited by a capacity, a b or the cardinality.
        constraints: Constraints that are known in advance.
        separators: Functions that find further ones, asked in every round and about every
            solution. What they find is taken on trust.
        branch: False stops at the root's bound.
        time_limit, lp, options: As for `cutplane.solve`.
        on_round: Is given the root's rounds. Returning True stops the search.
        start: A known solution, as one count for each edge or as a result.
        branching: The part ``f(fork) -> edge``: ``"strong"``, ``"most-fractional"`` or your own.
        node_choice: The part ``f(nodes) -> node``: ``"best-bound"``, ``"depth-first"`` or your own.
        on_progress: Is given the nodes, the best objective, the bound and the gap after each
            node. Returning True stops the search.

    >>> path = Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 8, 5])
    >>> result = solve_constrained(path, [Constraint([4, 1, 4], at_most=7)])
    >>> result.objective, result.root_bound, result.proved
    (8, 9, True)
    """
    run = Run(Deadline(time_limit), lp, loop_options(options), on_round)
    check_request(problem, run)
    check_fit(problem)
    rules = Rule(branching, "branching"), Rule(node_choice, "node_choice")
    rows = [IntegerRow.of(each, problem) for each in _listed(constraints, "constraints")]
    separators = _listed(separators, "separators")
    for separator in separators:
        if not callable(separator):
            raise InputError(f"a separator must be a function, not {separator!r}")
    with run.deadline.catching_interrupt():
        method = BranchAndCut(IntegerProgram(problem, rows), run, separators)
        if start is not None:
            method.start_from(start)
        strategy = Strategy(
            branching=rules[0] if branch else None,
            node_choice=rules[1],
            heuristic=Neighbourhood(method.kit, method.best),
        )
        result = method.solve(strategy, on_progress)
        warn_of_near_misses(result, rows, run.deadline, _solve_quietly)
        return with_conflict(result, rows, run.deadline, _solve_quietly)


def _solve_quietly(
    problem: Problem, rows: Sequence[IntegerRow], deadline: Deadline, on_progress: Any
) -> ConstrainedResult:
    """Return the result of branch and cut with the default parts, and none of the user's."""
    method = BranchAndCut(IntegerProgram(problem, rows), Run(deadline))
    strategy = Strategy(
        branching=Rule("strong", "branching"),
        node_choice=Rule("best-bound", "node_choice"),
        heuristic=Neighbourhood(method.kit, method.best),
    )
    return method.solve(strategy, on_progress)


def _listed(items: Any, name: str) -> list[Any]:
    if not isinstance(items, Iterable):
        raise InputError(f"{name} must be a list, not {type(items).__name__}")
    return list(items)
