"""The studies in results/ are whole."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from cutplane.study.analysis import Run, disagreements
from cutplane.study.measuring import measure
from cutplane.study.spec import read_spec
from tests.helpers import DATA, needs_data

RESULTS = Path(__file__).parents[2] / "results"
ON_FILES = ("tsplib", "tours")


def studies():
    for name in sorted(spec.parent.name for spec in RESULTS.glob("*/spec.toml")):
        marks = [pytest.mark.slow] * (name == "solvers")  # it compiles LEMON's driver
        marks += [needs_data] * (name in ON_FILES)
        yield pytest.param(name, marks=marks)


def jobs_of(name):
    return read_spec(RESULTS / name / "spec.toml", DATA / "tsplib").jobs


@pytest.mark.slow
@pytest.mark.parametrize("name", list(studies()))
def test_each_method_finishes_the_smallest_problem_that_it_is_given(name):
    def size(job):
        return job.case.settings.get("n") or Path(job.case.file).stat().st_size

    smallest = {job.solver.name: job for job in sorted(jobs_of(name), key=size, reverse=True)}
    for job in smallest.values():
        case = job.case
        if case.file is None and name != "papers":
            case = replace(case, settings=case.settings | {"n": 24})
        *_, record = measure(replace(job, case=case, time_limit=60))
        assert record["status"] in ("optimal", "skipped") or "no cuts" in (
            record.get("counts") or ""
        ), record


@pytest.mark.parametrize("name", list(studies()))
def test_the_table_holds_the_specs_runs_and_they_agree(name):
    jobs = jobs_of(name)
    with open(RESULTS / name / "runs.csv", newline="", encoding="utf-8") as file:
        rows = {row["run"]: row for row in csv.DictReader(file)}
    assert rows.keys() == {job.key for job in jobs}
    assert not list(disagreements([Run(job, rows[job.key]) for job in jobs]))
