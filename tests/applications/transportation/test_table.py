import csv
import warnings

import numpy as np
import pytest

from cutplane import InputError, read_transportation
from cutplane.applications import Transportation, transport

PLAN = {("S1", "D1"): 25, ("S1", "D2"): 5, ("S2", "D2"): 20}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "costs.csv").write_text(text.replace(" / ", "\n"))
        return read_transportation(path, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        ",D1,D2,Supply / S1,4,6,30 / S2,5,3,20 / Demand,25,25,",
        ",D1,D2,Supply / S1,4,6,30 / S2,5,3,20 / Demand,25,25",
        ",S1,S2,Demand / D1,4,5,25 / D2,6,3,25 / Supply,30,20,50",
        "From\\To,D1,D2,Capacity (t) / S1,4,6,30 / S2,5,3,20 / Total demand,25,25,50\\50",
        "Plant,AVAILABLE,D1,D2 / Requirements,,25,25 / S1,30,4,6 / S2,20,5,3",
        "Freight /  / ;D1;D2;Angebot / S1;4,0;6,0 €;30 / S2;5;3;20,0 / Bedarf;25;25;",
        "Source\tD1\tD2\tSupply / S1\t4\t6\t30 / S2\t5\t3\t20 / Demand\t25\t25\tTotal",
    ],
)
@pytest.mark.filterwarnings("ignore:.*skipped as a title")
def test_layouts(read, text):
    result = transport(read(text))
    assert (result.objective, result.shipments) == (190, PLAN)


@pytest.mark.parametrize("blank", ["", "-", "M", "x", "inf", "NA"])
def test_a_cell_without_a_cost_is_no_route(read, blank):
    with pytest.warns(UserWarning, match="1 route without a cost"):
        problem = read(f",D1,D2,Supply / S1,{blank},6,30 / S2,5,0,20 / Demand,20,30,")
    assert transport(problem).objective == 280


def test_a_surplus_stays_and_a_shortage_is_infeasible(read):
    with pytest.warns(UserWarning, match="surplus stays at the sources"):
        ample = read(",D1,D2,Supply / S1,4,6,inf / S2,5,3,40 / Demand,25,25,50")
    assert transport(ample).objective == 175
    result = transport(read(",D1,D2,Supply / S1,4,6,30 / S2,5,3,10 / Demand,25,25,"))
    assert result.status == "infeasible" and "at least" in result.message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",D1,D2 / S1,4,6 / Demand,1,1", "no column is called Supply or Demand"),
        (",D1,Supply / S1,4,6 / Total,4,6", "no row is called Supply or Demand"),
        (",D1,Supply / S1,4,6 / Capacity,6,", "both margins give a supply"),
        (",D1,Stock,Supply / S1,4,6,6 / Demand,3,3,", "'Stock' and 'Supply' could be the margin"),
        (",D1,Supply / S1,4,6.5 / Demand,6,", "line 2: the supply '6.5' is not a whole number"),
        (",D1,Supply / S1,4,6 / Demand,-6,", "line 3: the demand '-6' is not a whole number"),
        (",D1,D2,Supply / S1,4,1,6 / Demand,,6,6", "the demand is empty"),
        (",D1,Supply / S1,4,6 / Demand,6,7", "the corner says '7'"),
        (",D1,Supply / S1,4,6 / S1,4,6 / Demand,12,", "2 rows of the table are called 'S1'"),
        (",D1,Supply / S1,4,6 / Total,4,6 / Demand,6,", "'Total' seems to hold totals"),
        (",D1,D2,Supply / S1,4,6 / S2,1,1,6 / Demand,6,6,12", "line 2: this row has fewer"),
        (",D1,Supply / S1,dear,6 / S2,1,1 / S3,1,1 / Demand,8,", "line 2: the entry 'dear' is not"),
        (",D1,Supply / S1,-inf,6 / Demand,6,", "is not finite"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def write_sheet(path, rows):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def write_csv(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


@pytest.mark.parametrize(("write", "seeds"), [(write_csv, 60), (write_sheet, 8)])
def test_random_tables_in_every_layout(tmp_path, write, seeds):
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        plan = rng.integers(0, 9, rng.integers(1, 6, 2))
        costs = np.where(
            (plan < 4) & (rng.random() < 0.6), None, rng.integers(0, 99, plan.shape) / 4
        )
        supply, demand = plan.sum(axis=1).tolist(), plan.sum(axis=0).tolist()
        names = [["Ann", "x", "007", "to", "É"], [1, 2, 3, 4, 5], ["u", "v", "weight", "id", "y"]]
        sources, destinations = (names[rng.integers(3)][:size] for size in plan.shape)
        grid = np.full(np.add(plan.shape, 2), None)
        grid[0, 1:], grid[1:, 0] = [*destinations, "Supply"], [*sources, "Demand"]
        grid[1:-1, 1:-1], grid[1:-1, -1], grid[-1, 1:-1] = costs, supply, demand
        grid[0, 0], grid[-1, -1] = rng.choice([None, "Plant"]), rng.choice([None, sum(supply)])
        for _ in range(rng.integers(1, 3)):
            grid = grid.T
            grid[1:] = np.roll(grid[1:], rng.integers(2), axis=0)
        write(path := tmp_path / "table", grid.tolist())
        with warnings.catch_warnings(action="ignore"):
            found = transport(read_transportation(path))
        assert found.objective == transport(Transportation(costs, supply, demand)).objective, seed
