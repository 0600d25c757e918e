"""The studies in results/ are whole."""

import csv
from pathlib import Path

import pytest

from cutplane.study.analysis import Run, disagreements
from cutplane.study.spec import read_spec
from tests.helpers import DATA

RESULTS = Path(__file__).parents[2] / "results"
COMPILES_LEMON = pytest.param("solvers", marks=pytest.mark.slow)


@pytest.mark.parametrize("name", [COMPILES_LEMON, "techniques", "separation", "papers", "tsplib"])
def test_the_table_holds_the_specs_runs_and_they_agree(name):
    if name == "tsplib" and not (DATA / "tsplib").is_dir():
        pytest.skip("the TSPLIB files are absent")
    jobs = read_spec(RESULTS / name / "spec.toml", DATA / "tsplib").jobs
    with open(RESULTS / name / "runs.csv", newline="", encoding="utf-8") as file:
        rows = {row["run"]: row for row in csv.DictReader(file)}
    assert rows.keys() == {job.key for job in jobs}
    assert not list(disagreements([Run(job, rows[job.key]) for job in jobs]))
