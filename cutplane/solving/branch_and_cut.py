"""From a problem with side constraints, or a tour, to its checked result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from cutplane.backends.names import backend_named
from cutplane.lp.branching.node import node_method
from cutplane.lp.branching.rules import Rule
from cutplane.lp.branching.search import Branching, Search
from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.heuristics.neighbourhood import NeighbourhoodSearch
from cutplane.lp.heuristics.stable_set import StableSetSearch, is_stable_set_problem
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.loop import Method
from cutplane.lp.methods.dual import dual_method, first_relaxation
from cutplane.lp.pricer import price_columns
from cutplane.lp.relaxation.point import Point
from cutplane.lp.relaxation.relaxation import Relaxation
from cutplane.lp.rounds import Rounds, finish
from cutplane.lp.separators.conflicts import ConflictSeparator, CoreConflicts, default_families
from cutplane.lp.separators.constraints import SideConstraints
from cutplane.lp.trace import Trace
from cutplane.lp.user.parts import LazyConstraints
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.numbers.weights import plain_number
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result, Stop
from cutplane.model.results.tree import ConstrainedResult, Multipliers, Node, Tree
from cutplane.pricing.core import Core
from cutplane.solving.conclusion import MESSAGES, no_time_to_list, trivial_certificates
from cutplane.solving.conflict import all_rows, with_conflict
from cutplane.solving.largest_first import largest_first
from cutplane.solving.methods import CUTTING_PLANE, Run
from cutplane.solving.near_misses import warn_of_near_misses
from cutplane.verify.bound import Lagrangian
from cutplane.verify.checks import stated_bound
from cutplane.verify.program import IntegerProgram, check_fit
from cutplane.verify.tree import checked_constrained, prove_tree

NOT_BRANCHED = "Branch and bound was not asked for, so the bound is that of the relaxation."
NO_TOUR = "No cycle visits every vertex, as the exact certificate shows."
REFUTED = "No solution keeps the bounds and the constraints, as the exact certificate shows."


@dataclass(frozen=True)
class Progress:
    """A search after each node. The ``gap`` is relative, as in a result."""

    nodes: int
    open_nodes: int
    objective: int | float | None
    bound: int | float | None
    gap: float | None
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How a search is to go, beyond the options of its loop.

    Attributes:
        rules: The choice of the edge and of the node, or None to stop at the root's bound.
        separators: The user's functions that find further constraints.
        families: The kinds of cut, by name or as a user's parts. None lets the options decide.
        propagates: Whether a branch also fixes the edges that are in conflict with it.
        start: A known solution.
        on_progress: Is given a `Progress` after each node. Returning True stops the search.
        adapt: Returns the loop's method with any parts replaced.
        heuristic: Returns the tree's heuristic, given the core and the incumbent.
        resumed: The last point and change of a plain loop, whose cuts the root starts from.
        asked: The user's own problem, if this search is a stage of ``max_cardinality``.
        previous: The result of the stage before, whose trusted constraints stay.
    """

    rules: tuple[Rule, Rule] | None = None
    separators: Sequence[Any] = ()
    families: Sequence[Any] | None = None
    propagates: bool = True
    start: Any = None
    on_progress: Callable[[Progress], object] | None = None
    adapt: Callable[[Method], Method] = lambda method: method
    heuristic: Callable[[Core, Incumbent], Any] | None = None
    resumed: tuple[Point, Change] | None = None
    asked: Problem | None = None
    previous: ConstrainedResult | None = None


def rules_named(
    branching: Any = "pseudo-cost", node_choice: Any = "best-bound"
) -> tuple[Rule, Rule]:
    """Return the two rules of a tree, or raise InputError."""
    return Rule(branching, "branching"), Rule(node_choice, "node_choice")


def constraint_rows(problem: Problem, constraints: Any) -> list[IntegerRow]:
    """Return a user's constraints as exact rows, or raise InputError."""
    check_fit(problem)
    if not isinstance(constraints, Iterable):
        raise InputError(f"constraints must be a list, not {type(constraints).__name__}")
    return [IntegerRow.of(each, problem) for each in constraints]


def solve_under(
    problem: Problem, rows: Sequence[IntegerRow], run: Run, plan: Plan
) -> Rounds[ConstrainedResult]:
    """Return the result under these constraints; if it is infeasible, with those to blame."""
    result = yield from branch_and_cut(IntegerProgram(problem, rows), run, plan)
    warn_of_near_misses(result, rows, run.deadline, _solve_quietly)
    return with_conflict(result, rows, run.deadline, _solve_quietly)


def branch_and_cut(program: IntegerProgram, run: Run, plan: Plan) -> Rounds[ConstrainedResult]:
    """Return the checked result of a search. Yields the rounds of its root."""
    if program.problem.max_cardinality:
        return (yield from largest_first(program.problem, partial(_stage, program, run, plan), run))
    deadline, previous = run.deadline, plan.previous
    given = len(program.rows) - len(previous.trusted if previous else ())
    if CUTTING_PLANE.lacks_time_to_list(program.base, run):
        result = _result(program, None, run, given, "time")
        return replace(result, message=no_time_to_list(program.problem).message)
    families = default_families(run.options) if plan.families is None else plan.families
    conflicts = CoreConflicts(program) if program.conflicts.exclusive else None
    has_cliques = plan.rules is not None and "clique" in families
    sides = SideConstraints(program.rows, leaves_pairs=has_cliques)
    separators = LazyConstraints(plan.separators, plan.asked)
    lp, trace = _first_lp(program, run, plan, sides.first)
    incumbent = Incumbent(program, separators.against)
    if plan.start is not None:
        _start_from(plan.start, incumbent, lp, separators, is_users=previous is None)

    def lazy(point: Point) -> Change:
        violated = sides(point)
        return violated if violated.rows or not plan.separators else separators(point)

    def report(search: Search) -> None:
        if plan.on_progress and plan.on_progress(_progress(search)) is True:
            deadline.stop()

    method = dual_method(replace(run.options, incumbent=False), deadline)
    method = replace(method, separate=ConflictSeparator(families, method.separate, conflicts))
    if run.options.price is None:  # a node needs the edges that the last one had fixed at 0
        method = replace(method, price=partial(price_columns, deadline=deadline))
    if run.options.ageing and run.options.keep is None:
        method = replace(method, purge=[*method.purge, sides.purge])
    method = plan.adapt(node_method(method, lazy, plan.rules is not None))

    branching = None
    if plan.rules:
        heuristic: Any = NeighbourhoodSearch(trace.counts, deadline)
        if plan.heuristic:
            heuristic = plan.heuristic(lp.pool.core, incumbent)
        elif conflicts and not plan.separators and is_stable_set_problem(program, lp.pool.instance):
            heuristic = StableSetSearch(conflicts, heuristic)
            method = replace(method, heuristic=heuristic.first_solution)
        branching = Branching(*plan.rules, heuristic, plan.propagates)
    run.search = search = Search(lp, method, incumbent, trace, deadline, branching, report)
    run.so_far = partial(_result, program, search, run, given, "callback")
    if not program.is_empty:
        yield from search.run()
    return _result(program, search, run, given, None if search.open else search.stopped)


def _stage(
    whole: IntegerProgram,
    run: Run,
    plan: Plan,
    problem: Problem,
    previous: ConstrainedResult | None,
) -> Rounds[ConstrainedResult]:
    """Return the result of one stage of ``max_cardinality``, under all constraints so far."""
    rows, plan = whole.rows, replace(plan, asked=whole.problem, previous=previous)
    if previous:
        rows, plan = all_rows(previous, rows), replace(plan, start=previous.x, resumed=None)
    return branch_and_cut(IntegerProgram(problem, rows), run, plan)


def _solve_quietly(
    problem: Problem, rows: Sequence[IntegerRow], deadline: Deadline, on_progress: Any
) -> ConstrainedResult:
    """Return the result of branch and cut with the default parts, and none of the user's."""
    plan = Plan(rules=rules_named(), on_progress=on_progress)
    return finish(branch_and_cut(IntegerProgram(problem, rows), Run(deadline), plan))


def _first_lp(
    program: IntegerProgram, run: Run, plan: Plan, first: Change
) -> tuple[Relaxation, Trace]:
    """Return the root's LP with its first rows, and the trace that its rounds go to."""
    if plan.resumed is None:
        core = CUTTING_PLANE.core(program.base, run)
        trace, carried = Trace(run.record, run.options.snapshots), NO_CHANGE
    else:
        point, change = plan.resumed
        assert run.search is not None
        core, trace = Core(program.base, point.core.edges), run.search.trace
        trace.end(change, run.search.incumbent.best)
        trace.latest = None  # its duals are of another program
        kept = [row for row in point.rows if row not in change.dropped_rows]
        carried = Change(columns=change.columns, rows=[*kept, *change.rows])
    lp = first_relaxation(program, core, backend_named(run.lp), run.options, run.deadline)
    lp.apply(first + replace(carried, rows=lp.pool.rows_for([row.cut for row in carried.rows])))
    lp.rounds = len(run.trace)
    return lp, trace


def _start_from(
    start: Any, incumbent: Incumbent, lp: Relaxation, separators: LazyConstraints, is_users: bool
) -> None:
    """Make a solution the incumbent. If it is rejected and ``is_users``, raise InputError."""
    x, point = start.x if isinstance(start, Result) else start, None
    try:
        if separators.need_state:  # then there must be an LP to show them
            lp.apply(Change(columns=checked_constrained(incumbent.program, x).used))
            point, lp.rounds = lp.solve(Deadline()), lp.rounds - 1
        incumbent.add_or_raise(x, point)
    except VerificationError as error:
        if is_users:
            raise InputError(f"start is not a solution: {error.detail}") from None


def _progress(search: Search) -> Progress:
    problem, best = search.lp.program.problem, search.incumbent.best
    known = [value for value in (search.bound, best.gain if best else None) if value is not None]
    bound = max(known, default=None)
    return Progress(
        nodes=search.trace.counts["nodes"],
        open_nodes=len(search.open),
        objective=plain_number(problem.sign * best.gain, problem.graph.unit) if best else None,
        bound=None if bound is None else stated_bound(problem, bound),
        gap=None if best is None or bound is None else best.relative_gap(bound),
        seconds=search.deadline.elapsed(),
    )


def _result(
    program: IntegerProgram, search: Search | None, run: Run, given: int, stopped: Stop | None
) -> ConstrainedResult:
    """Return what a search's tree proves, checked from its root; with none, the trivial bound."""
    x = search.incumbent.x if search else None
    counts = dict(search.trace.counts, edges=search.lp.pool.instance.m) if search else {}
    tree = Tree((Node(),)) if program.is_empty else search.tree() if search else None
    duals = tree.nodes[0].duals if tree else None
    root_bound = _root_bound(search, duals) if search and duals and not duals.ray else None
    if not (program.is_empty or counts.get("nodes")):  # the root's duals may be poor
        for trivial in map(Multipliers, trivial_certificates(program.base)):
            bound = Lagrangian(program, trivial).value
            if root_bound is None or bound < root_bound:
                tree, duals, root_bound = Tree((Node(trivial),)), trivial, bound
    status, proof = prove_tree(program, x, tree)
    stopped = (stopped or run.deadline.cause()) if status == "limit" else None
    trusted = tuple(range(given, len(program.rows)))
    multipliers = duals.constraints if duals else {}
    return ConstrainedResult(
        status=status,
        problem=program.problem,
        x=x,
        objective=proof.objective,
        bound=proof.bound,
        gap=proof.gap,
        proved=status != "limit",
        stopped=stopped,
        message=_message(status, stopped, len(trusted), tree is not None, program.is_tour),
        tree=tree,
        root_bound=None
        if root_bound is None
        else stated_bound(program.problem, program.round_down(root_bound)),
        certificate=duals.certificate if duals else None,
        multipliers=tuple(multipliers.get(at, Fraction(0)) for at in range(len(program.rows))),
        constraints=tuple(row.constraint for row in program.rows),
        trusted=trusted,
        is_tour=program.is_tour,
        method="cutting-plane" if search and not search.branching else "branch-and-cut",
        counts=counts,
        trace=tuple(run.trace),
        seconds=run.deadline.elapsed(),
    )


def _root_bound(search: Search, duals: Multipliers) -> Fraction:
    known = search.root_bound
    return (known if known and known.duals is duals else Lagrangian(search.lp.program, duals)).value


def _message(status: str, stopped: Stop | None, trusted: int, bounded: bool, tour: bool) -> str:
    sentences = [NO_TOUR if tour else REFUTED] * (status == "infeasible")
    if stopped:
        sentences.append(NOT_BRANCHED if stopped == "no cuts" else MESSAGES[stopped])
        sentences += ["Nothing is proved."] * (not bounded)
    if trusted:
        sentences.append(f"The constraints that your parts added ({trusted:,}) are taken on trust.")
    return " ".join(sentences)
