"""Running a study's jobs, here or on a Dask cluster, and holding each to its time limit."""

import math
import os
import signal
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from functools import partial
from threading import TIMEOUT_MAX, Lock

from cutplane.model.errors import InputError
from cutplane.model.process import Worker
from cutplane.study.analysis import Run
from cutplane.study.environment import cpu_seconds, peaks, usage_of
from cutplane.study.jobs import Job
from cutplane.study.journal import Journal, Record
from cutplane.study.measuring import measure_in_worker, times

CONNECT_SECONDS = 10
SAMPLE_SECONDS = 0.1
SETUP_SECONDS = 120  # for making the problem, on top of the time limit
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Finished = Generator[tuple[Job, Record], None, None]


def run_missing(
    jobs: Sequence[Job], journal: Journal, workers: int = 1, scheduler: str | None = None
) -> Iterator[Run]:
    """Run the jobs that the journal lacks, and yield each once its row is on disk."""
    if jobs := [job for job in jobs if job.key not in journal.runs]:
        finished = _run_on_dask(jobs, scheduler) if scheduler else _run_locally(jobs, workers)
        with closing(finished):
            for job, record in finished:
                yield Run(job, journal.add(job, record))


def supervise(job: Job, worker: Worker) -> Record:
    """Run a job and return its record. A run that overstays its limit is killed with its worker."""
    worker.call(partial(measure_in_worker, job))
    record: Record = {}
    try:
        while "pid" not in record:  # which comes as the method starts
            record |= worker.receive(min(SETUP_SECONDS + job.wall_limit, TIMEOUT_MAX))
        _watch(job, worker, record)
    except ChildProcessError as cause:
        message = f"The process ended without an answer: {cause}."
        return {"status": "crash", "message": message} | record
    except TimeoutError:
        pass
    worker.close()
    return {"status": "timeout", "message": "It was killed."} | record


def _watch(job: Job, worker: Worker, record: Record) -> None:
    """Add a running method's usage and answer to its record, until it has overstayed its limit.

    On the CPU clock the method cannot know when its time is up, so it is interrupted then. On
    either clock it has 10% and a second more, to stop and answer.
    """
    start, cpu, interrupted = time.perf_counter(), 0.0, False
    wall, cpu_limit = 0.0, job.time_limit if job.clock == "cpu" else math.inf
    while wall < 1.1 * job.wall_limit + 1 and cpu < 1.1 * cpu_limit + 1:
        with suppress(TimeoutError):
            _merge(record, worker.receive(SAMPLE_SECONDS))
        wall = time.perf_counter() - start
        if "status" in record:
            continue
        usage = usage_of(record["pid"])
        cpu = max(cpu, cpu_seconds(usage) - record["cpu_at_start"])
        _merge(record, times(job, wall, cpu) | peaks(usage))
        if cpu >= cpu_limit and not interrupted:
            interrupted = True
            with suppress(ProcessLookupError):
                os.kill(record["pid"], signal.SIGINT)


def _merge(record: Record, news: Record) -> None:
    """Update a record, keeping the greatest of the figures that are peaks."""
    both = {"threads", "peak_mib"} & record.keys() & news.keys()
    record |= news | {name: max(record[name], news[name]) for name in both}


class WorkerPool:
    """As many workers as there are jobs running at once. Each is used again while it lives."""

    def __init__(self) -> None:
        self.idle: list[Worker] = []
        self.started: list[Worker] = []
        self.lock, self.closed = Lock(), False

    def run(self, job: Job) -> Record:
        with self.lock:
            if self.closed:
                raise CancelledError
            if not self.idle:
                self.idle.append(Worker(ONE_THREAD))
                self.started += self.idle
            worker = self.idle.pop()
        record = supervise(job, worker)
        if worker.process.poll() is None:
            self.idle.append(worker)
        else:
            worker.close()
        return record

    def close(self) -> None:
        with self.lock:
            self.closed = True
        for worker in self.started:
            worker.close()


def _run_locally(jobs: Sequence[Job], workers: int) -> Finished:
    pool, threads = WorkerPool(), ThreadPoolExecutor(workers)
    try:
        futures = {threads.submit(pool.run, job): job for job in jobs}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.close()


def _run_on_dask(jobs: Sequence[Job], scheduler: str) -> Finished:
    """Yield each job once with its record. Dask repeats a job whose machine dies on another."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install cutplane's extra 'dask'") from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        futures = {client.submit(_run_for_dask, job, pure=False): job for job in jobs}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                record = future.result()
            except distributed.KilledWorker:
                record = {"status": "crash", "message": "Every worker that tried this run died."}
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                raise InputError(f"the cluster failed; run again to resume ({cause})") from error
            yield futures.pop(future), record
            future.release()


_DASK_POOL = WorkerPool()  # each Dask worker that imports this module has its own


def _run_for_dask(job: Job) -> Record:
    return _DASK_POOL.run(job)
