"""The public instances with known optima, through the command line."""

import pytest

from tests.helpers import DATA, optima


def solved(cli, row, method):
    run = cli("solve", DATA / row["file"], *row["options"].split(), "--method", method, "--json")
    assert run.json["certificate"]
    return str(run.json["objective"] if run.code == 0 else run.json["status"])


@pytest.mark.parametrize(
    "method", ["primal-dual", pytest.param("cutting-plane", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("row", optima("small"))
def test_small(cli, row, method):
    assert solved(cli, row, method) == row["optimum"]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])
@pytest.mark.parametrize("row", optima("large") + optima("huge"))
def test_large_and_huge(cli, row, method):
    assert solved(cli, row, method) == row["optimum"]
