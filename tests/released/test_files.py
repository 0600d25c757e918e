"""The files that each release wrote open whole, and mean what they meant."""

import csv
import json
import math
import shutil
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path

import pytest

import cutplane
from cutplane import applications, extend
from tests.released.record import COMMANDS

RESULTS = {
    "bounds": ("optimal", 3),
    "caliper": ("optimal", 45.23591094836027),
    "cardinality": ("optimal", 22),
    "decimals": ("optimal", 2.25),
    "float-points": ("optimal", 391.7126751372089),
    "floats": ("optimal", 5**0.5),
    "forced": ("optimal", 4),
    "infeasible": ("infeasible", None),
    "largest": ("optimal", 6),
    "listed": ("optimal", 45),
    "points": ("optimal", 2195),
    "two-sets": ("optimal", 97.65856665958566),
    "unbounded": ("unbounded", None),
}
TREES = {  # the status, the objective and the bound
    "band": ("optimal", 169.20945685550566, 169.20945685550566),
    "budget": ("optimal", 126, 126),
    "capacities": ("optimal", 285, 285),
    "empty-row": ("infeasible", None, None),
    "refuted": ("infeasible", None, None),
    "root": ("limit", None, 115),
    "stopped": ("limit", 169.20945685550566, 161.22672703845058),
    "tour-degrees": ("limit", None, 295.9259494505817),
    "tour-floats": ("optimal", 322.2952119561258, 322.2952119561258),
    "tour-none": ("infeasible", None, None),
    "trusted": ("optimal", 203, 203),
}
HERE = Path(__file__).parent
FIRST, SECOND = RELEASES = "0.1.0", "2276597"

every_release = pytest.mark.parametrize("release", RELEASES)


def stored(names, suffix=".result.json"):
    """Run a test for each of these names, in each release that wrote a file for it."""
    pairs = [(r, name) for r in RELEASES for name in names if (HERE / r / (name + suffix)).exists()]
    assert {name for _, name in pairs} == set(names)
    return pytest.mark.parametrize(("release", "name"), pairs)


@pytest.fixture(autouse=True)
def in_a_copy(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / release, tmp_path / "stored"))


def loaded(path):
    return json.loads(Path(path).read_text(), object_hook=without_unit)


def without_unit(row):
    """Return a stored constraint's exact numbers, since the same row can count another unit."""
    if not {"counts", "unit", "at_most"} <= row.keys():
        return row
    unit = Fraction(row.pop("unit"))
    sides = {side: row[side] and row[side] * unit for side in ("at_least", "at_most")}
    return row | sides | {"counts": [count * unit for count in row["counts"]]}


def near(objective):
    """The first release proved floats within this gap."""
    return objective and pytest.approx(objective, rel=1e-9)


def cut_down(today, released):
    """Today's document without the keys and the versions that have been added since."""
    if isinstance(today, dict) and isinstance(released, dict):
        if "version" in released and today["version"] > released["version"]:
            today = today | {"version": released["version"]}
        return {key: cut_down(today[key], released[key]) for key in released if key in today}
    if isinstance(today, list) and isinstance(released, list) and len(today) == len(released):
        return list(map(cut_down, today, released))
    return today


def assert_nothing_lost(item, path):
    cutplane.write(item, "again.json")
    assert cut_down(loaded("again.json"), loaded(path)) == loaded(path)


@stored(RESULTS)
def test_problems(name):
    problem = cutplane.read(f"{name}.json")
    assert_nothing_lost(problem, f"{name}.json")
    result = cutplane.solve(problem, "primal-dual")
    assert (result.status, result.objective) == (RESULTS[name][0], near(RESULTS[name][1]))


@every_release
def test_labels_and_bounds():
    problem = cutplane.read("bounds.json")
    assert problem.edges == [("a", 7), (7, ("row", 0)), (("row", 0), "a")]
    assert (problem.sense, list(problem.capacity)) == ("min", [1, 2, math.inf])
    assert (problem.lower["a"], problem.b[7]) == (1, math.inf)


@stored(RESULTS)
def test_results(release, name, cli):
    problem, path = cutplane.read(f"{name}.json"), f"{name}.result.json"
    result = cutplane.read_result(path, problem)
    assert (result.status, result.objective) == RESULTS[name]
    assert bool(result.gap) == (release == FIRST and name.startswith("float"))
    with pytest.warns(match="proved to within") if result.gap else nullcontext():
        cutplane.verify(problem, result)
    assert_nothing_lost(result, path)
    assert cli("verify", f"{name}.json", path).code == 0


@every_release
def test_a_result_at_a_limit(cli):
    problem = cutplane.read("points.json")
    result = cutplane.read_result("points.limit.json", problem)
    assert (result.status, result.objective, result.bound) == ("limit", 5331, 1890)
    assert [round.number for round in result.trace] == [1]
    cutplane.verify(problem, result)
    assert_nothing_lost(result, "points.limit.json")
    assert cli("verify", "points.json", "points.limit.json").code == 4


@stored(COMMANDS)
def test_commands_give_the_same_answer_under_the_same_keys(name, cli):
    released, today = loaded(f"{name}.result.json"), cli(*COMMANDS[name].split(), "--json").json
    assert today["format"] == released["format"] and today["version"] >= released["version"]
    assert released.keys() <= today.keys()
    for was, now in zip(released.get("rows", [released]), today.get("rows", [today]), strict=True):
        assert was.keys() <= now.keys()
        assert (now["method"], now["status"]) == (was["method"], was["status"])
        assert now["objective"] == near(was["objective"])


@stored([name for name in COMMANDS if not name.startswith("comparison")])
def test_the_results_of_commands_verify(name, cli):
    _, file, *options = COMMANDS[name].partition(" --best")[0].split()
    run = cli("verify", file, f"{name}.result.json", *options)
    released = loaded(f"{name}.result.json")
    assert run.code == 0 and f"Verified   {released['status']}" in run.out
    assert released["objective"] is None or f"objective {released['objective']}" in run.out


@pytest.mark.parametrize("release", [SECOND])
@pytest.mark.parametrize("name", [name for name in COMMANDS if name.startswith("comparison")])
def test_the_proofs_of_a_comparison_verify(name, cli):
    run = cli("verify", COMMANDS[name].split()[1], f"{name}.result.json")
    assert run.code == 0 and "cutting-plane, primal-dual" in run.out


@stored(TREES, ".tree.json")
def test_trees(name, cli):
    problem, path = cutplane.read(f"{name}.json"), f"{name}.tree.json"
    result = cutplane.read_result(path, problem)
    assert (result.status, result.objective, result.bound) == TREES[name]
    assert result.trusted == ((1,) if name == "trusted" else ())
    (applications if name.startswith("tour") else extend).verify(problem, result)
    assert_nothing_lost(result, path)
    assert cli("verify", f"{name}.json", path).code == (4 if result.status == "limit" else 0)


@stored(["points"], ".bottleneck.json")
def test_a_bottleneck_opens(name):
    result = cutplane.read_result(f"{name}.bottleneck.json", cutplane.read(f"{name}.json"))
    assert result.objective == result.to_frame().weight.max() == 160
    assert_nothing_lost(result, f"{name}.bottleneck.json")


@pytest.mark.parametrize("release", [FIRST])
def test_a_comparison_is_said_to_hold_no_proof(cli):
    run = cli("verify", "listed.json", "comparison.result.json")
    assert run.code == 1 and "holds figures alone" in run.err


@every_release
def test_a_study_is_summarised_without_a_run(cli):
    Path("study-results/summary.md").unlink()
    run = cli("study", "study.toml")
    assert run.code == 0 and "0 to run, 9 done before" in run.out
    assert "cutting-plane ageing=false" in Path("study-results/summary.md").read_text()


@every_release
def test_a_study_resumes_and_keeps_its_rows(cli):
    before = {name: rows_of(name) for name in ("runs", "rounds")}
    spec = Path("study.toml")
    spec.write_text(spec.read_text().replace("seeds = 2", "seeds = 3"))
    run = cli("study", spec)
    assert run.code == 0 and "3 to run, 9 done before" in run.out
    for name, rows in before.items():
        now = rows_of(name)
        assert len(now) > len(rows) and cut_down(now[: len(rows)], rows) == rows


def rows_of(table):
    with open(f"study-results/{table}.csv", newline="") as file:
        return [row | {"format": None} for row in csv.DictReader(file)]
