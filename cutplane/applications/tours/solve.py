"""`tour`: branch and cut on the 2-factor, with subtour, blossom and comb inequalities."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from cutplane.lp.options import LoopOptions, cuts_named
from cutplane.lp.rounds import finish
from cutplane.model.deadline import Deadline
from cutplane.model.problems.problem import Problem
from cutplane.model.problems.symmetry import check_symmetric
from cutplane.model.results.trace import Round
from cutplane.model.results.tree import ConstrainedResult, tour_problem
from cutplane.model.wording import warn
from cutplane.solving.methods import Run, check_request, loop_options
from cutplane.verify.program import IntegerProgram

EXACT_KINDS = ("subtour", "blossom")
KINDS = (*EXACT_KINDS, "comb")
SUITED = {"moats": False, "uncrossing": False}


def tour(
    problem: Problem,
    cuts: Iterable[Any] | None = None,
    branch: bool = True,
    time_limit: float | None = None,
    *,
    lp: Any = "highs",
    options: LoopOptions | Mapping[str, Any] | None = None,
    start: Any = None,
    branching: Any = "pseudo-cost",
    node_choice: Any = "best-bound",
    on_round: Callable[[Round], object] | None = None,
    on_progress: Callable[[Any], object] | None = None,
) -> ConstrainedResult:
    """Return the shortest cycle through every vertex, with a checked tree for its proof.

    Only the problem's edges and weights count, and which edges are forced or forbidden. The
    result's ``tour`` lists the vertices in order.

    Args:
        problem: The cities and their distances, which must not depend on the direction.
        cuts: The inequalities to separate, as a list or as text with commas: any of ``"subtour"``,
            ``"blossom"`` and ``"comb"``. An entry may also be your own separator of combs,
            ``f(x) -> [(handle, teeth), ...]`` or its ``"module:function"``. The default is all
            three kinds, and without branching the first two, whose separation is exact.
        branch: False stops at the bound of the relaxation with those inequalities.
        options: The loop's options, or changes to those that suit tours. Moats are not used.
        time_limit, lp, start, branching, node_choice, on_round, on_progress: As for
            `extend.solve_constrained`.

    Returns:
        The result, which is ``"infeasible"`` if the graph has no tour.

    Raises:
        InputError: If an argument is not valid, or if the distances depend on the direction. Then
            the message names a pair.

    >>> square = Problem.from_points([(0, 0), (4, 3), (4, 0), (0, 3)], "EUC_2D")
    >>> result = tour(square)
    >>> result.status, result.objective, result.tour
    ('optimal', 14, [0, 2, 1, 3])
    """
    # These load SciPy, which the other applications do without.
    from cutplane.applications.tours.local_search import LocalSearch
    from cutplane.applications.tours.method import tour_method
    from cutplane.solving.branch_and_cut import Plan, branch_and_cut, rules_named

    if options is None or isinstance(options, Mapping):
        options = SUITED | dict(options or {})
    run = Run(Deadline(time_limit), lp, loop_options(options), on_round)
    kinds = cuts_named(cuts, KINDS) if cuts is not None else KINDS if branch else EXACT_KINDS
    check_request(problem, run)
    if doubt := check_symmetric(problem):
        warn(doubt)
    rules = rules_named(branching, node_choice)
    plan = Plan(
        rules=rules if branch else None,
        start=start,
        on_progress=on_progress,
        adapt=partial(tour_method, n=problem.n, kinds=kinds, branch=branch, run=run),
        heuristic=partial(LocalSearch, deadline=run.deadline),
    )
    with run.deadline.catching_interrupt():
        return finish(branch_and_cut(IntegerProgram(tour_problem(problem), (), True), run, plan))
