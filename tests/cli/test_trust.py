"""A result that rests on a user's unchecked cut says so, wherever it is shown or stored."""

import csv

import pytest

import cutplane
from cutplane import Problem, compare, extend, solve
from tests.extend.test_export import READERS, solved_file
from tests.helpers import ROOT

TRIANGLE = Problem([(0, 1), (1, 2), (2, 0)], [10, 8, 6])


def unchecked(x):
    return [extend.Constraint([1, 1, 1], at_most=1)] if x.sum() > 1 else []


def derived(state):
    return [] if state.is_integral else [state.chvatal_gomory([0.5] * 3)]


def using(separator):
    return ["--option", f"separators={__name__}:{separator.__name__}", "--option", "moats=false"]


def stored_triangle(folder):
    cutplane.write(TRIANGLE, folder / "triangle.json")
    return folder / "triangle.json"


def test_the_explanation_the_report_and_the_check(cli, tmp_path):
    file, stored, page = stored_triangle(tmp_path), tmp_path / "result.json", tmp_path / "page.html"
    run = cli("solve", file, *using(unchecked), "--explain", "-o", stored, "--report", page)
    explanation = run.out[run.out.index("The tree proves") : run.out.index("Status")]
    assert "trust" in explanation
    assert "bound, on trust" in page.read_text() and ">proved" not in page.read_text()
    assert "unchecked" in cli("verify", file, stored).out.partition("Note")[0]


def test_a_comparison_does_not_call_it_checked(cli, tmp_path):
    found = compare(TRIANGLE, "cutting-plane,primal-dual", options={"separators": [unchecked]})
    assert "on trust" in str(found) and "on trust" in found._repr_html_()
    assert found.cross_checks == (("cutting-plane", "primal-dual"),)
    file, stored = stored_triangle(tmp_path), tmp_path / "comparison.json"
    assert "on trust" in cli("compare", file, *using(unchecked)).out
    stored.write_text(cli("compare", file, *using(unchecked), "--json").out)
    assert "which is not given" in cli("verify", file, stored).err


def test_derived_cuts_are_a_proof_in_a_comparison(cli, tmp_path):
    file, stored = stored_triangle(tmp_path), tmp_path / "comparison.json"
    run = cli("compare", file, *using(derived), "--json")
    assert run.code == 0 and run.json["rows"][0]["tree"]["cuts"]
    assert {"solution": "primal-dual", "duals": "cutting-plane"} in run.json["cross_checks"]
    stored.write_text(run.out)
    assert cli("verify", file, stored).code == 0


@pytest.mark.slow
def test_a_study_does_not_call_it_proved(cli, tmp_path):
    stored_triangle(tmp_path)
    (tmp_path / "spec.toml").write_text(f"""
        version = 1
        path = '{ROOT}'
        instances = [{{ files = ["triangle.json"] }}]
        [[methods]]
        name = "mine"
        method = "cutting-plane"
        options = {{ separators = ["{__name__}:unchecked"] }}
    """)
    assert cli("study", tmp_path / "spec.toml").code == 0
    (row,) = csv.DictReader((tmp_path / "spec-results" / "runs.csv").read_text().splitlines())
    assert (row["status"], row["proved"]) == ("optimal", "False") and "trust" in row["message"]


@READERS
def test_an_exported_lp_names_the_row(read, suffix, tmp_path):
    path = tmp_path / f"model{suffix}"
    extend.write_lp(solve(TRIANGLE, options={"separators": [unchecked]}), path)
    assert "constraint0 is a user's unchecked cut" in path.read_text()
    assert solved_file(path, read=read) == ("optimal", 10)
