"""One run, as its own process sees it."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from cutplane.formats.errors import shown
from cutplane.formats.reading import read_with_notes
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, NotApplicableError, VerificationError
from cutplane.model.plugins import function_named
from cutplane.model.process import in_fork
from cutplane.model.results.result import Answer
from cutplane.solving.methods import METHODS
from cutplane.solving.solve import solve
from cutplane.study.environment import environment
from cutplane.study.generators import generate
from cutplane.study.jobs import Job, is_function, search_first
from cutplane.study.report.description import cuts_by_source
from cutplane.study.spec import solve_keywords
from cutplane.study.table import CUTS_FROM, ROUND_FIELDS, STOPPED, Record

MIB = 2**20
PRELOADED = ("highspy", "scipy.sparse.csgraph", "scipy.spatial", "cutplane.backends.highs")
STATUS_BY_ERROR = {
    MemoryError: "memory",
    NotApplicableError: "skipped",
    VerificationError: "invalid",
}


def measure_in_worker(job: Job, _: Deadline) -> Iterator[Record | ChildProcessError]:
    """Yield the versions and the hardware, and then a job's records from a process of its own."""
    for module in PRELOADED:  # before the fork, so that no run is charged for an import
        import_module(module)
    for method in METHODS.values():
        method.load()
    yield environment()
    yield from in_fork(partial(_measure_within_memory, job))


def _measure_within_memory(job: Job) -> Iterator[Record]:
    """Limit this process's memory and add its peak to each record, where the system can."""
    try:
        import resource
    except ImportError:
        yield from measure(job)
        return
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OverflowError):  # no limit, or the system's own is lower already
        resource.setrlimit(resource.RLIMIT_AS, (int(job.memory_limit * MIB),) * 2)
    for record in measure(job):
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        yield record | {"peak_mib": round(peak / (MIB if sys.platform == "darwin" else 1024))}


def measure(job: Job) -> Iterator[Record]:
    """Yield the problem's size just before the method starts, and then its status and figures."""
    search_first(job.path)
    try:
        problem, method = _problem(job), _method(job)
        yield {"vertices": getattr(problem, "n", None), "edges": getattr(problem, "m", None)}
        wall, cpu = time.perf_counter(), time.process_time()
        answer = method(problem)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        yield _figures(answer, wall) | {"cpu_seconds": round(cpu, 6)}
    except Exception as error:
        known = [status for kind, status in STATUS_BY_ERROR.items() if isinstance(error, kind)]
        message = str(error) if known else f"{type(error).__name__}: {error}"
        yield {"status": known[0] if known else "error", "message": message}


def _problem(job: Job) -> Any:
    case = job.case
    if case.file is not None:
        return read_with_notes(case.file, **case.settings).problem
    if is_function(case.origin):
        return function_named(case.origin, job.path)(seed=case.seed, **case.settings)
    return generate(case.origin, seed=case.seed or 0, **case.settings)


def _method(job: Job) -> Callable[[Any], Any]:
    method, options = job.solver.method, job.solver.options
    limit = None if math.isinf(job.time_limit) else job.time_limit
    if is_function(method):
        function = function_named(method, job.path)
        return lambda problem: function(problem, limit, **options)
    keywords = solve_keywords(options)
    built_in = replace(keywords["options"], separators=None, select="all", keep=None)
    with suppress(InputError):  # a tiny problem first, so that no import is timed
        solve(generate("triangles", 6), method, limit, lp=keywords["lp"], options=built_in)
    return lambda problem: solve(problem, method, limit, **keywords)


def _figures(answer: Any, seconds: float) -> Record:
    if isinstance(answer, int | float) or hasattr(answer, "dtype"):
        answer = Answer(status="optimal", objective=answer)
    if not isinstance(answer, Answer):
        raise InputError(f"the method returned {shown(answer)}, not a result or a number")
    counts = _counts(answer)
    record: Record = {
        "status": answer.status,
        "objective": answer.objective,
        "bound": answer.bound,
        "proved": answer.status != "limit" and getattr(answer, "certificate", None) is not None,
        "seconds": round(answer.seconds or seconds, 6),
        "counts": json.dumps(counts) if counts else None,
        "message": answer.message,
    }
    record |= {name: counts.get(name) for name in ("rounds", "cuts", "pivots")}
    if trace := getattr(answer, "trace", ()):
        record |= {
            "rounds": len(trace),
            "cuts": sum(each.cuts_added for each in trace),
            "pivots": sum(each.pivots for each in trace),
            "lp_seconds": round(sum(each.lp_seconds for each in trace), 6),
            "separation_seconds": round(sum(each.separation_seconds for each in trace), 6),
            "trace": [[getattr(each, name) for name in ROUND_FIELDS] for each in trace],
        }
    return record


def _counts(answer: Answer) -> dict[str, int]:
    counts = {name: int(count) for name, count in answer.counts.items()}
    sources = cuts_by_source(getattr(answer, "trace", ()))
    counts |= {CUTS_FROM + source: count for source, count in sources.items()}
    if stopped := getattr(answer, "stopped", None):
        counts[STOPPED + stopped] = 1
    return counts
