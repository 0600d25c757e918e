"""`compare`: the methods side by side, each checked against the others."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from itertools import permutations
from typing import Any

import numpy as np

from cutplane.backends.names import backend_named
from cutplane.model.errors import InputError, NotApplicableError, VerificationError
from cutplane.model.markup import as_text, html_table
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.results.tree import ConstrainedResult
from cutplane.model.wording import warn
from cutplane.solving.conclusion import INTERRUPTED
from cutplane.solving.methods import check_request, method_named, new_run
from cutplane.solving.solve import solve_with
from cutplane.solving.unused import warn_of_unused
from cutplane.verify.checks import FLOAT_GAP, prove
from cutplane.verify.program import IntegerProgram
from cutplane.verify.tree import prove_tree

NETWORKX = "networkx"
QUICK_EDGES = 10_000  # up to here, the slow baselines join the default comparison


@dataclass(frozen=True)
class Comparison:
    """The results of several methods, and what was found on checking them against each other.

    Attributes:
        rows: One `Result` for each method that ran.
        cross_checks: The pairs (a, b) of methods for which b's duals prove a's solution optimal.
            That is complementary slackness, in exact arithmetic.
        disagreements: A sentence for each contradiction between two methods.
        skipped: The reason for each method that does not fit the problem.
    """

    rows: tuple[Result, ...]
    cross_checks: tuple[tuple[str, str], ...] = ()
    disagreements: tuple[str, ...] = ()
    skipped: dict[str, str] = field(default_factory=dict)

    @property
    def agree(self) -> bool:
        """Whether no method contradicts another."""
        return not self.disagreements

    def __repr__(self) -> str:
        rows = (f"{row.method} {row.status}, {row.objective}" for row in self.rows)
        verdict = "agree" if self.agree else "DISAGREE"
        return f"<Comparison ({verdict}): {'; '.join(row.removesuffix(', None') for row in rows)}>"

    def __str__(self) -> str:
        lines = [f"{'method':<24}{'status':<12}{'objective':>20}{'seconds':>10}  proof"]
        for row in self.rows:
            objective = "" if row.objective is None else row.objective
            proof = row._short_proof()
            lines.append(
                f"{row.method:<24}{row.status:<12}{objective:>20}{row.seconds:>10.3f}  {proof}"
            )
        lines += [f"{method} left out: {reason}" for method, reason in self.skipped.items()]
        return "\n".join([*lines, *self.disagreements])

    def _repr_html_(self) -> str:
        """Return the table that notebooks and the report show."""
        header = "method", "status", "objective", "bound", "rounds", "seconds", "proof"
        rows = [
            (
                *(row.method, row.status, row.objective, row.bound, len(row.trace) or None),
                f"{row.seconds:.3f}",
                row._short_proof(),
                ", ".join(duals for ours, duals in self.cross_checks if ours == row.method),
            )
            for row in self.rows
        ]
        notes = [f"{method} was left out: {reason}." for method, reason in self.skipped.items()]
        notes += [f"Disagreement: {fault}." for fault in self.disagreements]
        if self.agree:
            several = sum(row.status != "limit" for row in self.rows) > 1
            notes.append("The methods agree." if several else "Fewer than two methods finished.")
        table = html_table((*header, "meets the duals of"), rows)
        return table + "".join(f"<p>{as_text(note)}</p>" for note in notes)


def compare(
    problem: Problem,
    methods: Sequence[str] | None = None,
    time_limit: float | None = None,
    **settings: Any,
) -> Comparison:
    """Run several methods on a problem, and check that they agree.

    Args:
        problem: What to solve.
        methods: Names of `solve`'s methods, or ``"networkx"``. The default is ``"cutting-plane"``
            and ``"primal-dual"``, and up to 10,000 edges ``"mip"`` and ``"networkx"`` too.
        time_limit: Seconds for each method. networkx cannot be stopped.
        **settings: The keywords of `solve`. A `UserWarning` names any that no method uses.

    Returns:
        The `Comparison`. A method that does not fit the problem is left out, with the reason.

    Raises:
        InputError: If a method is unknown, or a setting is not valid.

    >>> compare(Problem([(1, 2), (2, 3), (3, 1)], [10, 8, 6]), ["cutting-plane", "primal-dual"])
    <Comparison (agree): cutting-plane optimal, 10; primal-dual optimal, 10>
    """
    if isinstance(methods, str):
        methods = methods.split(",")
    check_request(problem, run := new_run(time_limit, **settings))
    if methods is None:
        methods = ["cutting-plane", "primal-dual"]
        methods += ["mip", NETWORKX] if problem.m <= QUICK_EDGES else []
    if not methods:
        raise InputError("there are no methods to compare")
    ours = [name for name in methods if name != NETWORKX]
    warn_of_unused(ours, run)
    if time_limit is not None and not ours:
        warn("time_limit is not used: networkx cannot be stopped")
    import_methods(ours, settings.get("lp", "highs"))
    rows, skipped = [], {}
    for name in dict.fromkeys(methods):
        try:
            if name == NETWORKX:
                rows.append(_by_networkx(problem))
            else:
                run = new_run(time_limit, **settings)
                rows.append(solve_with(problem, method_named(name), name, run))
        except NotApplicableError as error:
            skipped[name] = str(error)
        if rows and rows[-1].message == INTERRUPTED:
            break
    return cross_check(problem, rows, skipped)


def import_methods(methods: Sequence[str], lp: str) -> None:
    """Load the methods and their libraries, which would otherwise count as the first one's time."""
    for name in methods:
        method_named(name).load()
    backend_named(lp)
    for module in "scipy.spatial", "cutplane.solving.plain":
        import_module(module)


def cross_check(problem: Problem, rows: Sequence[Result], skipped: dict[str, str]) -> Comparison:
    """Return the comparison of some results, with each solution checked by the others' duals."""
    disagreements, passed = list(_conflicts(problem, rows)), []
    for ours, theirs in permutations(rows, 2):
        is_proof = theirs.certificate and not getattr(theirs, "trusted", ())
        if ours.status == theirs.status == "optimal" and is_proof:
            if _complementary(problem, ours, theirs):
                passed.append((ours.method, theirs.method))
            else:
                disagreements.append(
                    f"the solution of {ours.method} does not meet the duals of {theirs.method}"
                )
    return Comparison(tuple(rows), tuple(passed), tuple(disagreements), skipped)


def _complementary(problem: Problem, ours: Result, theirs: Result) -> bool:
    try:
        if isinstance(theirs, ConstrainedResult):  # a part has added derived cuts
            _, proof = prove_tree(IntegerProgram(problem), ours.x, theirs.tree)
        else:
            proof = prove(problem, ours.x, theirs.certificate)
    except VerificationError:
        return False
    # A baseline rounds floats, and so did release 0.1.0, whose results state a gap.
    rounded = ours.certificate is None or bool(ours.gap or theirs.gap)
    inexact = rounded and problem.graph.unit is None and proof.gap is not None
    return proof.optimal or (inexact and (proof.gap or 0) <= 2 * FLOAT_GAP)


def _conflicts(problem: Problem, rows: Sequence[Result]) -> Iterator[str]:
    for a, b in permutations(rows, 2):
        first = rows.index(a) < rows.index(b)
        if a.status == "limit":
            continue
        if b.status == "limit":
            if b.x is not None and (a.status == "infeasible" or _beats(problem, b, a)):
                yield f"{b.method} found a solution that {a.method} rules out"
        elif first and a.status != b.status:
            yield f"{a.method} says {a.status}, but {b.method} says {b.status}"
        elif _beats(problem, b, a):
            yield f"{a.method} gives {a.objective}, but {b.method} gives {b.objective}"


def _beats(problem: Problem, ours: Result, theirs: Result) -> bool:
    if ours.objective is None or theirs.objective is None:
        return False
    if problem.max_cardinality and ours.status == "limit":
        return False
    if problem.graph.unit is None and (
        theirs.certificate
        or ours.certificate
        or math.isclose(ours.objective, theirs.objective, rel_tol=2 * FLOAT_GAP)
    ):
        return False  # within the float gap, or for the duals to judge
    return problem.sign * ours.objective > problem.sign * theirs.objective


def _by_networkx(problem: Problem) -> Result:
    import networkx as nx

    lower = problem.lower_degrees
    if (problem.upper_degrees != 1).any() or lower.any() != lower.all():
        raise NotApplicableError("networkx solves plain and perfect matchings only")
    if problem.cardinality is not None:
        raise NotApplicableError("networkx cannot fix the cardinality")
    if problem.force:
        raise NotApplicableError("networkx cannot force an edge")
    start, instance, graph = time.perf_counter(), problem.instance(), nx.Graph()
    usable = np.flatnonzero((instance.tail != instance.head) & (instance.capacity > 0))
    gains, _ = problem.gains().as_integers()
    for edge in usable[np.argsort(gains[usable])].tolist():  # the best parallel edge stays
        u, v = int(instance.tail[edge]), int(instance.head[edge])
        graph.add_edge(u, v, weight=int(gains[edge]), index=edge)
    matching = nx.max_weight_matching(graph, bool(lower.any()) or problem.max_cardinality)
    x = np.zeros(problem.m, np.int64)
    x[[graph.edges[pair]["index"] for pair in matching]] = 1
    feasible = 2 * len(matching) >= lower.sum()
    return Result(
        status="optimal" if feasible else "infeasible",
        problem=problem,
        x=x if feasible else None,
        objective=prove(problem, x, None).objective if feasible else None,
        method=NETWORKX,
        seconds=time.perf_counter() - start,
        message="networkx says so; it hands over no certificate.",
    )
