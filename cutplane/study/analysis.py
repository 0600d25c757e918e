"""What a study's rows say: disagreements, medians, growth and performance ratios."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import linear_regression, median, pvariance
from typing import TypeVar

from cutplane.study.jobs import Job
from cutplane.study.table import CUTS_FROM, STOPPED, Row, Table, printable
from cutplane.verify.checks import FLOAT_GAP

SOLVED = ("optimal", "infeasible", "unbounded")
WORKING_EDGES = "working_edges"  # the count "edges", whose own name is the problem's column
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Run:
    """A job that has ended, with its row and each round's LP bound. Its names are `printable`."""

    job: Job
    row: Row
    bounds: Sequence[float | None] = ()

    @property
    def method(self) -> str:
        return printable(self.job.solver.name)

    @property
    def instance(self) -> str:
        return printable(self.job.case.name)

    @property
    def series(self) -> str:
        return printable(self.job.case.series)

    @property
    def status(self) -> str:
        return self.row["status"]

    @property
    def solved(self) -> bool:
        return self.status in SOLVED

    @property
    def problem(self) -> str:
        seed = self.job.case.seed
        return self.instance if seed is None else f"{self.instance}, seed {seed}"

    @cached_property
    def counts(self) -> dict[str, int]:
        return json.loads(self.row["counts"] or "{}")

    @property
    def sources(self) -> dict[str, int]:
        return self._counted(CUTS_FROM)

    @property
    def stopped(self) -> str | None:
        return next(iter(self._counted(STOPPED)), None)

    @property
    def finished(self) -> bool:
        """Solved, or at the end of its relaxation. Its figures then owe nothing to a limit."""
        return self.solved or self.stopped == "no cuts"

    def value(self, measure: str) -> int | float | None:
        """A numeric column, or one of the method's operation counts."""
        if self.row.get(measure):
            return _number(self.row[measure])
        if measure.startswith(CUTS_FROM) and self.value("rounds") is not None:
            return self.counts.get(measure, 0)
        return self.counts.get("edges" if measure == WORKING_EDGES else measure)

    def _counted(self, prefix: str) -> dict[str, int]:
        names = (name for name in self.counts if name.startswith(prefix))
        return {name.removeprefix(prefix): self.counts[name] for name in names}


def ended_runs(jobs: Iterable[Job], table: Table) -> list[Run]:
    """In the spec's order. Rows that the spec no longer asks for are passed over."""
    return [
        Run(job, row, [_number(each["bound"]) for each in table.rounds[job.key].values()])
        for job in jobs
        if (row := table.runs.get(job.key))
    ]


def grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def disagreements(runs: Sequence[Run]) -> Iterator[str]:
    """Failed checks, and answers to one problem that cannot both be right."""
    for run in runs:
        if run.status == "invalid":
            yield f"{run.problem}: {run.method} failed its check ({run.row['message']})"
    for problem, same_problem in grouped(runs, lambda run: run.problem).items():
        if solved := [run for run in same_problem if run.solved]:
            reference = max(solved, key=lambda run: run.row["proved"] == "True")
            for run in same_problem:
                if _contradicts(run, reference):
                    yield f"{problem}: {_claim(reference)}, but {_claim(run)}"


def median_of(runs: Sequence[Run], measure: str) -> float | None:
    """The median, if every run finished: a median of the survivors would flatter."""
    values = [value for run in runs if run.finished and (value := run.value(measure)) is not None]
    return median(values) if values and len(values) == len(runs) else None


def growth(runs: Sequence[Run], measure: str) -> list[tuple[float, float]]:
    """The positive medians by size."""
    by_size = grouped(runs, lambda run: run.value("size"))
    medians = ((size, median_of(alike, measure)) for size, alike in by_size.items())
    return sorted((size, value) for size, value in medians if size and value and value > 0)


def extremes(runs: Sequence[Run], measure: str, size: float) -> tuple[float, float]:
    """The least and the greatest figure among the seeds of a size that has a median."""
    values = [run.value(measure) or 0 for run in runs if run.value("size") == size]
    return min(values), max(values)


def power_law(points: Sequence[tuple[float, float]]) -> tuple[float, float] | None:
    """The k and c of the least-squares fit of log(c · size^k), if there are three sizes.

    >>> [round(x, 6) for x in power_law([(1, 3), (2, 12), (4, 48)])]
    [2.0, 3.0]
    """
    if len(points) < 3:
        return None
    fit = linear_regression(*([math.log(x) for x in axis] for axis in zip(*points, strict=True)))
    return fit.slope, math.exp(fit.intercept)


def exponent(runs: Sequence[Run], measure: str) -> str | None:
    """The k of the medians' fit, with its 95% interval unless that is too narrow to show.

    The interval is Student's, from the scatter of all the seeds about the line, so a bend widens
    it as noise does. It allows for a median's variance, which is up to π/2 times a mean's.
    """
    from scipy.special import stdtrit

    medians = dict(growth(runs, measure))
    if (fit := power_law(list(medians.items()))) is None:
        return None
    figures = ((run.value("size"), run.value(measure)) for run in runs)
    points = [(size, value) for size, value in figures if size in medians and size and value]
    (k, c), freedom = fit, len(points) - 2
    squares = sum((math.log(abs(value) / c) - k * math.log(size)) ** 2 for size, value in points)
    variance = squares / freedom / len(points) / pvariance([math.log(size) for size, _ in points])
    variance *= math.pi / 2 if len(points) > 2 * len(medians) else 1
    margin = stdtrit(freedom, 0.975) * math.sqrt(variance)
    return f"{k:z.2f}" + f" ± {margin:.2f}" * bool(margin >= 0.005)


def performance_ratios(runs: Sequence[Run], measure: str) -> dict[str, list[float]]:
    """Each method's figure over the best one, problem by problem (Dolan and Moré's profile).

    A run that was not solved has an infinite ratio. Only problems that every method was given
    count, and no method that does not fit them.
    """
    tried = [run for run in runs if run.status != "skipped"]
    methods = grouped(tried, lambda run: run.method)
    ratios: dict[str, list[float]] = {method: [] for method in methods}
    for same_problem in grouped(tried, lambda run: run.problem).values():
        if len(same_problem) == len(methods):
            costs = {run.method: _cost(run, measure) for run in same_problem}
            best = min(costs.values())
            for method, cost in costs.items():
                ratios[method].append(cost / best if math.isfinite(cost) else math.inf)
    return {method: sorted(values) for method, values in ratios.items() if values}


def _cost(run: Run, measure: str) -> float:
    value = run.value(measure)
    return max(value, 1e-9) if run.solved and value is not None else math.inf


def _contradicts(run: Run, reference: Run) -> bool:
    optimum, found, bound = reference.value("objective"), run.value("objective"), run.value("bound")
    if run.solved:
        return run.status != reference.status or (
            run.status == "optimal" and not _same(found, optimum)
        )
    if run.status != "limit" or found is None:
        return False
    if reference.status != "optimal" or optimum is None or bound is None:
        return reference.status == "infeasible"
    return not _same(sorted([found, optimum, bound])[1], optimum)


def _same(a: float | None, b: float | None) -> bool:
    if a is None or b is None or (isinstance(a, int) and isinstance(b, int)):
        return a == b
    return math.isclose(a, b, rel_tol=4 * FLOAT_GAP, abs_tol=FLOAT_GAP)


def _claim(run: Run) -> str:
    objective, bound = run.row["objective"], run.row["bound"]
    if run.status == "limit":
        return f"{run.method} stopped with {objective}" + f" and the bound {bound}" * bool(bound)
    return f"{run.method} " + (
        f"gives {objective}" if run.status == "optimal" else f"says {run.status}"
    )


def _number(text: str) -> int | float | None:
    for kind in int, float:
        try:
            return kind(text)
        except ValueError:
            continue
    return None
