"""What a study's rows say: disagreements, medians, paired comparisons, growth and profiles."""

import json
import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import linear_regression, median, pvariance
from typing import NamedTuple, TypeVar

import numpy as np

from cutplane.model.arrays import Floats
from cutplane.model.markup import visible
from cutplane.study.jobs import Job
from cutplane.study.journal import CUTS_FROM, STOPPED, Journal, Row
from cutplane.verify.checks import FLOAT_GAP

SOLVED = ("optimal", "infeasible", "unbounded")
ANSWERS = ("objective", "bound")  # the measures of which less is not better
TIMES = ("seconds", "cpu_seconds", "wall_seconds")
LEAST_SIZES_TO_FIT = 4  # a line through three cannot tell a bend from noise
LEAST_PAIRS_TO_RESAMPLE, RESAMPLES = 3, 2000
WORKING_EDGES = "working_edges"  # the count "edges", whose own name is the problem's column
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Run:
    """A job that has ended, with its row and each round's LP bound.

    Its names are safe to print: a control character in one is spelled out.
    """

    job: Job
    row: Row
    bounds: Sequence[float | None] = ()

    @property
    def method(self) -> str:
        return visible(self.job.solver.name)

    @property
    def instance(self) -> str:
        return visible(self.job.case.name)

    @property
    def series(self) -> str:
        return visible(self.job.case.series)

    @property
    def size(self) -> float:
        """The family's n, or a file's vertices; 0 if the file could not be read."""
        return self.value("size") or 0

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
    def outcome(self) -> str:
        """The status and any reason for it, as in "limit (time)"."""
        return self.status + f" ({self.stopped})" * bool(self.stopped)

    @property
    def finished(self) -> bool:
        """Whether it solved the problem or its relaxation, so that no limit cut it short."""
        return self.solved or self.stopped == "no cuts"

    def value(self, measure: str) -> int | float | None:
        """Return a numeric column, or one of the method's operation counts."""
        if self.row.get(measure):
            return _number(self.row[measure])
        if measure.startswith(CUTS_FROM) and self.value("rounds") is not None:
            return self.counts.get(measure, 0)
        return self.counts.get("edges" if measure == WORKING_EDGES else measure)

    def _counted(self, prefix: str) -> dict[str, int]:
        names = (name for name in self.counts if name.startswith(prefix))
        return {name.removeprefix(prefix): self.counts[name] for name in names}


class Paired(NamedTuple):
    """A method against a baseline. A figure is None where there is too little to tell."""

    mean: float | None
    baseline_mean: float | None
    ratio: float | None
    interval: tuple[float | None, float | None]
    wins: int
    losses: int


def ended_runs(jobs: Iterable[Job], journal: Journal) -> list[Run]:
    """Return the runs of those jobs that have a row, in the jobs' order."""
    return [
        Run(job, row, [_number(each["bound"]) for each in journal.rounds[job.key].values()])
        for job in jobs
        if (row := journal.runs.get(job.key))
    ]


def measure_name(runs: Sequence[Run], measure: str) -> str:
    """Return a measure's name for a reader, in which seconds say if they are CPU time."""
    return "CPU seconds" if measure == "seconds" and runs[0].job.clock == "cpu" else measure


def grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def common_problems(runs: Sequence[Run]) -> list[Run]:
    """Return the runs on the problems that all methods ran. A method that fits none is ignored."""
    tried = [run for run in runs if run.status != "skipped"]
    methods, problems = {run.method for run in tried}, Counter(run.problem for run in tried)
    return [run for run in tried if problems[run.problem] == len(methods)]


def largest_problems(runs: Sequence[Run]) -> list[Run]:
    """Return, of each series, the runs at the largest size that all of its methods ran."""
    largest = []
    for own in map(common_problems, grouped(runs, lambda run: run.series).values()):
        size = max((run.size for run in own), default=0)
        largest += [run for run in own if run.size == size]
    return largest


def disagreements(runs: Sequence[Run]) -> Iterator[str]:
    """Describe each failed check, and each two answers to one problem that cannot both be right."""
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
    """Return the median, in which an unfinished run is the greatest; None if it decides."""
    values = [run.value(measure) if run.finished else math.inf for run in runs]
    if None in values or (measure in ANSWERS and math.inf in values):
        return None
    middle = median(value or 0 for value in values)
    return None if middle == math.inf else middle


def shifted_mean(values: Floats, shift: float, axis: int = -1) -> Floats:
    """Return the shifted geometric mean, exp(mean(log(value + shift))) - shift."""
    return shift * np.expm1(np.log1p(values / shift).mean(axis))


def ranked_methods(runs: Sequence[Run], measure: str, shift: float) -> list[str]:
    """Return the methods from the best down: by the problems solved, and then by their mean."""

    def score(own: list[Run]) -> tuple[int, float]:
        costs = [cost for run in own if 0 <= (cost := _charged(run, measure)) < math.inf]
        mean = shifted_mean(np.array(costs), shift) if costs else math.inf
        return -sum(run.solved for run in own), float(mean)

    methods = grouped(runs, lambda run: run.method)
    return sorted(methods, key=lambda name: score(methods[name]))


def paired(pairs: Sequence[tuple[Run, Run]], measure: str, shift: float) -> Paired:
    """Compare a method's runs with a baseline's, given as a pair for each problem.

    The interval holds the middle 95% of the ratio of their shifted geometric means, over
    bootstrap samples of the pairs (Efron's percentile method).
    """
    from scipy.stats import bootstrap

    mean = partial(shifted_mean, shift=shift)

    def ratio(ours: Floats, theirs: Floats, axis: int = -1) -> Floats:
        return mean(ours, axis=axis) / mean(theirs, axis=axis)

    signs = [_winner(ours, theirs, measure) for ours, theirs in pairs]
    score = signs.count(1), signs.count(-1)
    costs = np.array([[_charged(run, measure) for run in pair] for pair in pairs])
    ours, theirs = costs[(np.isfinite(costs) & (costs >= 0)).all(axis=1)].T
    if not len(ours):
        return Paired(None, None, None, (None, None), *score)
    low = high = math.nan
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a mean can be 0
        if len(ours) >= LEAST_PAIRS_TO_RESAMPLE:
            settings = {"n_resamples": RESAMPLES, "method": "percentile", "random_state": 0}
            low, high = bootstrap(
                (ours, theirs), ratio, paired=True, **settings
            ).confidence_interval
        figures = mean(ours), mean(theirs), ratio(ours, theirs), low, high
    a, b, quotient, *ends = (float(x) if np.isfinite(x) else None for x in figures)
    return Paired(a, b, quotient, (ends[0], ends[1]), *score)


def growth(runs: Sequence[Run], measure: str) -> list[tuple[float, float]]:
    """Return (size, median) for each size whose runs all finished and whose median is positive."""
    sizes = grouped(runs, lambda run: run.size).items()
    medians = ((n, median_of(own, measure)) for n, own in sizes if all(r.finished for r in own))
    return sorted((size, value) for size, value in medians if size and value and value > 0)


def power_law(points: Sequence[tuple[float, float]]) -> tuple[float, float] | None:
    """Return k and c of the least-squares fit of log(c · size^k), or None for too few sizes.

    >>> [round(x, 6) for x in power_law([(1, 3), (2, 12), (3, 27), (4, 48)])]
    [2.0, 3.0]
    """
    if len(points) < LEAST_SIZES_TO_FIT:
        return None
    fit = linear_regression(*([math.log(x) for x in axis] for axis in zip(*points, strict=True)))
    return fit.slope, math.exp(fit.intercept)


def exponent(runs: Sequence[Run], measure: str) -> str | None:
    """Write the k of the medians' fit, with its 95% interval unless that is too narrow to show.

    The interval is Student's, from the scatter of all the seeds about the line, so a bend widens
    it as noise does. It allows for a median's variance, which is up to π/2 times a mean's.
    Returns None if there are too few sizes, or so few runs that the interval reaches ± 1.
    """
    from scipy.special import stdtrit

    medians = dict(growth(runs, measure))
    if (fit := power_law(list(medians.items()))) is None:
        return None
    figures = ((run.size, run.value(measure)) for run in runs)
    points = [(size, value) for size, value in figures if size in medians and value]
    (k, c), freedom = fit, len(points) - 2
    squares = sum((math.log(abs(value) / c) - k * math.log(size)) ** 2 for size, value in points)
    variance = squares / freedom / len(points) / pvariance([math.log(size) for size, _ in points])
    variance *= math.pi / 2 if len(points) > 2 * len(medians) else 1
    margin = stdtrit(freedom, 0.975) * math.sqrt(variance)
    return f"{k:z.2f}" + f" ± {margin:.2f}" * bool(margin >= 0.005) if margin < 1 else None


def performance_ratios(runs: Sequence[Run], measure: str) -> dict[str, list[float]]:
    """Return each method's figures over the best ones, sorted (Dolan and Moré's profile).

    A run that was not solved has an infinite ratio. Only problems that every method was given
    count, and no method that does not fit them.
    """
    ratios = defaultdict(list)
    for same_problem in grouped(common_problems(runs), lambda run: run.problem).values():
        costs = {run.method: _cost(run, measure) for run in same_problem}
        best = min(costs.values())
        for method, cost in costs.items():
            ratios[method].append(cost / best if math.isfinite(cost) else math.inf)
    return {method: sorted(values) for method, values in ratios.items()}


def _charged(run: Run, measure: str) -> float:
    """Return what a run adds to a mean: its figure, or its time limit, or else NaN."""
    value = run.value(measure) if run.finished else run.job.time_limit if measure in TIMES else None
    return math.nan if value is None else value


def _winner(ours: Run, theirs: Run, measure: str) -> int:
    """Return 1 if our run did better, -1 if theirs did, and 0 for a tie."""
    if ours.solved != theirs.solved or ours.finished != theirs.finished:
        return 1 if (ours.solved, ours.finished) > (theirs.solved, theirs.finished) else -1
    a, b = _charged(ours, measure), _charged(theirs, measure)
    return (a < b) - (a > b) if ours.finished else 0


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
