import re
from collections import Counter

import pytest

import cutplane
from cutplane.study.generators import generate
from cutplane.study.report.flowchart import flowchart
from cutplane.study.report.walk import Notation, sample_rounds

SETTINGS = [
    {"family": "triangles", "n": 9},
    {"family": "nested", "n": 11},
    {"family": "uniform", "n": 20, "b": 2, "sense": "min", "perfect": True},
    {"family": "grid", "n": 15, "b": 3, "capacity": 2},
    {"family": "uniform", "n": 11, "b": 2, "lower": 1, "sense": "min"},
]


def evaluated(formula, problem, edges, values):
    """The two sides of a formula, from its text alone."""
    x, degree = Counter(), Counter()
    for (u, v), value in zip(problem.pairs(edges), values, strict=True):
        x[f"{u},{v}"] = value
        degree.update({str(u): value, str(v): value})
    left, right = formula.split(" ≤ ")
    plus = sum(x[name] for name in re.findall(r"x\((.*?)\)", left))
    return plus - sum(degree[name] for name in re.findall(r"− degree\((.*?)\)", left)), int(right)


def test_a_written_inequality_cuts_off_the_lp_point_and_not_the_optimum():
    kinds = Counter()
    for settings in SETTINGS:
        for seed in range(6):
            problem = generate(seed=seed, **settings)
            result = cutplane.solve(problem, options={"snapshots": True, "moats": False})
            (used,) = result.x.nonzero()
            for snapshot in (round.snapshot for round in result.trace):
                for cut in snapshot.cuts:
                    written = Notation(problem, 999).inequality(cut, snapshot)
                    left, rhs = evaluated(written.formula, problem, snapshot.edges, snapshot.values)
                    assert left == pytest.approx(written.value) == rhs + cut.violation
                    assert evaluated(written.formula, problem, used, result.x[used])[0] <= rhs
                    kinds.update(all=1, teeth=len(cut.teeth), slack=len(cut.slack_teeth))
    assert min(kinds[kind] for kind in ("all", "teeth", "slack")) > 0


def test_the_flowcharts_counts_add_up():
    result = cutplane.solve(generate("clustered", 200, sense="min", perfect=True))
    chart = flowchart(result)

    def count(pattern):
        return sum(map(int, re.findall(pattern, chart)))

    solves, cut = count(r">(\d+) solves"), count(r">(\d+) times?<")
    assert solves == count(r">(?:yes|no|no cut): (\d+)") == len(result.trace) > 2
    assert solves == 1 + cut + count(r"not proved yet: (\d+)")
    assert count(r">(\d+) cuts?<") == result.counts["cuts"]


def test_a_sample_of_rounds_keeps_the_start_and_the_end():
    assert sample_rounds(range(5), 6) == [0, 1, 2, 3, 4]
    assert sample_rounds(range(100), 6) == [0, 1, 2, 3, 51, 99]


@pytest.fixture
def triangle(tmp_path):
    (tmp_path / "t.csv").write_text("u,v,weight\n[red]a,b,10\nb,c\x1b[2J,8\nc\x1b[2J,[red]a,6\n")
    return tmp_path / "t.csv"


def test_explain_writes_each_inequality_out(cli, triangle):
    out = cli("solve", triangle, "--explain").out
    assert r"x([red]a,b) + x(b,c\x1b[2J) + x(c\x1b[2J,[red]a) ≤ 1" in out and "\x1b" not in out
    assert "Round 1: LP value 12, 3 fractional edges" in out
    assert "the left side is 1.5, too large by 0.5" in out and "prove 10 optimal" in out


def test_explain_keeps_json_clean_and_needs_a_loop(cli, triangle):
    run = cli("solve", triangle, "--explain", "--json")
    assert run.json["objective"] == 10 and "≤ 1" in run.err
    assert cli("solve", triangle, "--explain", "--method", "primal-dual").code == 2
