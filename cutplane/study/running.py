"""Running a study's jobs, here or on a Dask cluster, and holding each to its time limit."""

import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from functools import partial
from threading import Lock

from cutplane.model.errors import InputError
from cutplane.model.process import POLL_SECONDS, Worker
from cutplane.study.analysis import Run
from cutplane.study.jobs import Job
from cutplane.study.measuring import measure_in_worker
from cutplane.study.table import Record, Table

CONNECT_SECONDS = 10
SETUP_SECONDS = 120  # for making the problem, on top of the time limit
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Finished = Generator[tuple[Job, Record], None, None]


def run_missing(
    jobs: Sequence[Job], table: Table, workers: int = 1, scheduler: str | None = None
) -> Iterator[Run]:
    """Run the jobs that the table lacks, and yield each once its row is on disk."""
    if jobs := [job for job in jobs if job.key not in table.runs]:
        finished = _run_on_dask(jobs, scheduler) if scheduler else _run_locally(jobs, workers)
        with closing(finished):
            for job, record in finished:
                yield Run(job, table.add(job, record))


def supervise(job: Job, worker: Worker) -> Record:
    """Run a job and return its record. A run that overstays its limit is killed with its worker."""
    worker.call(partial(measure_in_worker, job))
    record: Record = {}
    start, allowed = time.perf_counter(), SETUP_SECONDS + job.time_limit
    try:
        while (seconds := time.perf_counter() - start) < allowed:
            with suppress(TimeoutError):
                record |= (news := worker.receive(POLL_SECONDS))
                if "edges" in news:  # the method starts; to stop itself, it needs a moment more
                    start, allowed = time.perf_counter(), 1.1 * job.time_limit + 1
    except ChildProcessError as cause:
        message = f"The process ended without an answer: {cause}."
        return {"status": "crash", "message": message} | record
    worker.close()
    return {"status": "timeout", "seconds": round(seconds, 6), "message": "It was killed."} | record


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
