"""One run, as its own process sees it."""

import json
import math
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from cutplane.formats.reading import read_with_notes
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, NotApplicableError, VerificationError
from cutplane.model.plugins import function_named
from cutplane.model.process import in_fork
from cutplane.model.results.result import Answer
from cutplane.model.wording import shown
from cutplane.solving.methods import METHODS
from cutplane.solving.solve import solve
from cutplane.study.environment import MIB, cpu_seconds, environment, peaks, usage_of
from cutplane.study.generators import generate
from cutplane.study.jobs import Job, is_function, search_first
from cutplane.study.journal import CUTS_FROM, ROUND_FIELDS, STOPPED, Record
from cutplane.study.report.description import cuts_by_source
from cutplane.study.spec import solve_keywords

# The options that can be a user's.
PARTS = ("separators", "select", "keep", "first_edges", "price", "rounding")
ROUND_TIMES = ("lp_seconds", "separation_seconds", "proof_seconds")
PRELOADED = ("highspy", "scipy.sparse.csgraph", "scipy.spatial", "cutplane.backends.highs")
STATUS_BY_ERROR = {
    MemoryError: "memory",
    NotApplicableError: "skipped",
    VerificationError: "invalid",
}


def measure_in_worker(job: Job, _: Deadline) -> Iterator[Record | ChildProcessError]:
    """Yield the versions and the hardware, and then a job's records from a process of its own."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIG_IGN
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
        own, child = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        peak = max(own.ru_maxrss, child.ru_maxrss) / (MIB if sys.platform == "darwin" else 1024)
        yield record | {"peak_mib": max(round(peak), record.get("peak_mib", 0))}


def measure(job: Job) -> Iterator[Record]:
    """Yield the problem's size just before the method starts, and then its status and figures."""
    search_first(job.path)
    try:
        problem, method = _problem(job), _method(job)
        size = {"vertices": getattr(problem, "n", None), "edges": getattr(problem, "m", None)}
        yield size | {"pid": os.getpid(), "cpu_at_start": cpu_seconds(usage_of(os.getpid()))}
        yield _timed(job, partial(method, problem))
    except KeyboardInterrupt:
        if job.clock != "cpu":
            raise
        yield {"status": "timeout", "message": "It was interrupted at its limit of CPU time."}
    except Exception as error:
        known = [status for kind, status in STATUS_BY_ERROR.items() if isinstance(error, kind)]
        message = str(error) if known else f"{type(error).__name__}: {error}"
        yield {"status": known[0] if known else "error", "message": message}


def times(job: Job, wall: float, cpu: float) -> Record:
    """Return a run's three cells of time. ``seconds`` is by the job's clock."""
    wall, cpu = round(wall, 6), round(cpu, 6)
    return {
        "seconds": cpu if job.clock == "cpu" else wall,
        "wall_seconds": wall,
        "cpu_seconds": cpu,
    }


def _timed(job: Job, method: Callable[[], Any]) -> Record:
    """Call a method, and return its figures with the time that it and its children took.

    A method that makes its own `Answer` may time itself by the job's clock, to omit its setup.
    """
    cpu = cpu_seconds(usage_of(os.getpid())[1:]) + _own_cpu_seconds()
    start = time.perf_counter()
    answer = method()
    wall, cpu = time.perf_counter() - start, _own_cpu_seconds() - cpu
    usage, record = usage_of(os.getpid()), _figures(answer)
    cpu += cpu_seconds(usage[1:])
    reported = getattr(answer, "seconds", 0)
    if job.clock == "cpu" and type(answer) is Answer:  # a result's own seconds are wall time
        cpu = reported or cpu
    else:
        wall = reported or wall
    return record | peaks(usage) | times(job, wall, cpu)


def _own_cpu_seconds() -> float:
    """Return the CPU time of this process, and of the children that it has waited for."""
    used = os.times()
    return time.process_time() + used.children_user + used.children_system


def _problem(job: Job) -> Any:
    case = job.case
    if case.file is not None:
        return read_with_notes(case.file, **case.settings).problem
    if is_function(case.origin):
        return function_named(case.origin)(seed=case.seed, **case.settings)
    return generate(case.origin, seed=case.seed or 0, **case.settings)


def _method(job: Job) -> Callable[[Any], Any]:
    method, options = job.solver.method, job.solver.options
    limit = None if math.isinf(job.wall_limit) else job.wall_limit
    if is_function(method):
        function = function_named(method)
        return lambda problem: function(problem, limit, **options)
    keywords = solve_keywords(options)
    built_in = solve_keywords({name: options[name] for name in options.keys() - PARTS})
    with suppress(InputError):  # a tiny problem first, so that no import is timed
        solve(generate("triangles", 6), method, limit, **built_in)
    return lambda problem: solve(problem, method, limit, **keywords)


def _figures(answer: Any) -> Record:
    if isinstance(answer, int | float) or hasattr(answer, "dtype"):
        answer = Answer(status="optimal", objective=answer)
    if not isinstance(answer, Answer):
        raise InputError(f"the method returned {shown(answer)}, not a result or a number")
    counts, interrupted = _counts(answer), getattr(answer, "stopped", None) == "interrupt"
    is_checked = bool(getattr(answer, "certificate", None)) and not getattr(answer, "trusted", ())
    record: Record = {
        "status": answer.status,
        "objective": answer.objective,
        "bound": answer.bound,
        "proved": answer.status != "limit" and is_checked,
        "counts": json.dumps(counts) if counts else None,
        "message": "It used up its CPU time." if interrupted else answer.message,
    }
    record |= {name: counts.get(name) for name in ("rounds", "cuts", "pivots")}
    if trace := getattr(answer, "trace", ()):
        record |= {
            "rounds": len(trace),
            "cuts": sum(each.cuts_added for each in trace),
            "pivots": sum(each.pivots for each in trace),
            "trace": [[getattr(each, name) for name in ROUND_FIELDS] for each in trace],
        }
        for name in ROUND_TIMES:
            record[name] = round(sum(getattr(each, name) for each in trace), 6)
    return record


def _counts(answer: Answer) -> dict[str, int]:
    counts = {name: int(count) for name, count in answer.counts.items()}
    sources = cuts_by_source(getattr(answer, "trace", ()))
    counts |= {CUTS_FROM + source: count for source, count in sources.items()}
    if stopped := getattr(answer, "stopped", None):
        counts[STOPPED + ("time" if stopped == "interrupt" else stopped)] = 1  # the CPU limit
    return counts
