"""A study from its spec to its folder of results."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

from cutplane.formats.output import writing
from cutplane.study.analysis import Run
from cutplane.study.executors import run_locally, run_on_dask
from cutplane.study.spec import Spec
from cutplane.study.summary import markdown
from cutplane.study.table import Table

SUMMARY = "summary.md"


def run_missing(
    spec: Spec, table: Table, workers: int = 1, scheduler: str | None = None
) -> Iterator[Run]:
    """Run the jobs that the table lacks, and yield each once its row is on disk."""
    if jobs := [job for job in spec.jobs if job.key not in table.runs]:
        finished = run_on_dask(jobs, scheduler) if scheduler else run_locally(jobs, workers)
        with closing(finished):
            for job, record in finished:
                yield Run(job, table.add(job, record))


def write_findings(
    spec: Spec, runs: Sequence[Run], folder: Path, note: Callable[[str], None]
) -> list[str]:
    """Write the summary and the plots, and return the names of their files."""
    with writing(folder / SUMMARY) as file:
        file.write(markdown(spec, runs))
    if find_spec("matplotlib") is None:
        note("the plots need matplotlib: install cutplane's extra 'plot', and run this again")
        return [SUMMARY]
    from cutplane.study.plots import draw

    written = [SUMMARY]
    for plot in spec.plots:
        if draw(plot, runs, folder):
            written.append(plot.file)
        else:
            note(f"the runs hold nothing for {plot.file} to show")
    return written
