"""Every option is used or refused, for every command and every method."""

import warnings
from dataclasses import fields

import pytest

import cutplane
from cutplane import LoopOptions
from cutplane.solving.methods import METHODS
from tests.helpers import ROOT
from tests.released import surface

INSTANCES = ROOT / "instances"
PATH = INSTANCES / "urquhart-2.6.1.dimacs"  # bipartite, so that every method takes it
LOOPS = {"cutting-plane", "primal-cutting-plane"}
PRICED = {*LOOPS, "primal-dual", "expansion"}
PROVING = [name for name in METHODS if name != "mip"]

# The methods that use each option of the loop. A switch that is not named goes with LOOPS.
USERS = {
    f"--option {field.name}={field.default}": LOOPS
    for field in fields(LoopOptions)
    if isinstance(field.default, bool | str)
} | {
    "--lp highs": LOOPS,
    "--preset paper": LOOPS,
    "--option keep=all": LOOPS,
    "--option separators=padberg-rao": LOOPS,
    "--option pricing=True": PRICED,
    "--option moats=True": {"cutting-plane"},
}
APPLICATIONS = {
    "flow johnson-4.min": ["network-simplex", "primal-dual", "gains-simplex", "lp"],
    "postman streets.csv": [*PRICED, "lp"],
    "transport depots.json": [*PROVING, "lp"],
    "transversal jobs.json": ["lageweg", "lp"],
}


def assert_used_or_refused(run, flag, is_used):
    if is_used:
        assert run.code == 0, run.err
    else:
        assert (run.code, run.out) == (2, "") and flag in run.err, run.err


@pytest.mark.parametrize("method", METHODS)
def test_solve(cli, method):
    for option, users in (USERS | {"--explain": LOOPS, "--best 2": {"primal-dual"}}).items():
        run = cli("solve", PATH, "--method", method, *option.split())
        assert_used_or_refused(run, option.split()[0], method in users)
    if method != "cutting-plane":
        run = cli("solve", PATH, "--method", method, "--constraint", "w <= 1")
        assert_used_or_refused(run, "--constraint", False)


@pytest.mark.parametrize("method", [*METHODS, "networkx"])
def test_compare(cli, method):
    for option in "--lp highs", "--preset paper", "--option pricing=True", "--option moats=True":
        run = cli("compare", PATH, "--methods", method, *option.split())
        assert_used_or_refused(run, option.split()[0], method in USERS[option])
    run = cli("compare", PATH, "--methods", method, "--time-limit", 60)
    assert_used_or_refused(run, "--time-limit", method != "networkx")


def test_an_option_that_one_of_two_methods_uses_is_taken(cli, tmp_path):
    run = cli("compare", PATH, "--methods", "mip,cutting-plane", "--preset", "paper")
    assert run.code == 0 and "note" not in run.err
    report = "--report", tmp_path / "page.html"
    run = cli("solve", PATH, "--method", "primal-dual", "--preset", "paper", *report)
    assert run.code == 0 and "note" not in run.err


@pytest.mark.parametrize(
    "option", ["--lp highs", "--preset pure", "--option pricing=no", "--explain", "--report r.html"]
)
def test_a_ranking_takes_no_option_of_the_loop(cli, option):
    assert_used_or_refused(
        cli("solve", PATH, "--best", 2, *option.split()), option.split()[0], False
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--option separators= --option heuristic=yes", "separators replaces it"),
        ("--option ageing=no --option keep=all", "keep replaces it"),
        ("--best 2 --constraint w<=1", "--constraint does not apply to --best"),
        ("--best 2 -o proof.vipr", "must end in .json or .csv"),
        ("-o both --report both", "-o and --report both name"),
        ("--b 3 --row-b 1 --column-b 2", "--b does not apply"),
        ("--lower 1 --row-b 0,1 --column-b 0,2", "--lower does not apply"),
        ("--method mip -o proof.vipr", "mip gives none"),
    ],
)
def test_options_that_cancel_each_other(cli, options, cause):
    assert_used_or_refused(cli("solve", PATH, *options.split()), cause, False)


def test_a_cluster_takes_no_number_of_workers(cli):
    run = cli("study", "spec.toml", "--workers", 2, "--scheduler", "unused")
    assert_used_or_refused(run, "--workers does not apply", False)


@pytest.mark.parametrize("line", APPLICATIONS)
def test_an_application_takes_lp_only_where_it_solves_one(cli, line):
    command, file = line.split()
    assert_used_or_refused(cli(command, INSTANCES / file, "--lp", "highs"), "--lp", False)
    for method in APPLICATIONS[line]:
        run = cli(command, INSTANCES / file, "--method", method, "--lp", "nowhere")
        is_used = method in {"lp", *LOOPS}
        assert run.code == 2 and ("'nowhere'" if is_used else "--lp does not apply") in run.err


@pytest.mark.parametrize("option", ["--degree", "--density", "--cluster-size", "--spacing"])
def test_generate_refuses_another_familys_parameter(cli, option):
    assert_used_or_refused(cli("generate", "grid", 4, option, 1), "the grid family takes", False)


def test_no_command_has_a_method_or_an_lp_that_is_not_tested_here():
    commands = surface.commands().items()
    having = {
        name for name, it in commands if {"--method", "--methods", "--lp"} & it["flags"].keys()
    }
    assert having == {"solve", "compare", *(line.split()[0] for line in APPLICATIONS)}


@pytest.mark.parametrize(
    ("method", "settings", "named"),
    [
        ("primal-dual", {"lp": "pulp"}, ["lp"]),
        ("primal-dual", {"options": "paper"}, ["the preset in options"]),
        ("primal-dual", {"options": {"pricing": False}}, []),
        ("mip", {"options": {"pricing": False}, "on_round": print}, ["on_round", "pricing"]),
        ("mip", {}, []),
        ("cutting-plane", {"lp": "highs:ipm", "options": {"name": "paper", "keep": "all"}}, []),
        ("cutting-plane", {"options": {"separators": [], "heuristic": True}}, ["heuristic"]),
        ("primal-cutting-plane", {"options": "pure"}, []),
    ],
)
def test_python_warns(method, settings, named):
    def warned(function, *arguments, **keywords):
        with warnings.catch_warnings(record=True, action="always") as caught:
            function(cutplane.read(PATH), *arguments, **keywords)
        assert {warning.filename for warning in caught} <= {__file__}
        return [str(warning.message).partition(" is not used")[0] for warning in caught]

    def by_a_solver(problem, **keywords):
        return cutplane.Solver(problem, method, **keywords).solve()

    assert warned(cutplane.solve, method, **settings) == named
    assert warned(cutplane.compare, [method], **settings) == named
    if method in ("cutting-plane", "primal-dual"):
        assert warned(by_a_solver, **settings) == named
    if method == "cutting-plane":
        assert warned(cutplane.Loop, **settings) == named
        assert warned(cutplane.extend.solve_constrained, **settings) == named


@pytest.mark.filterwarnings("error")
def test_compare_does_not_warn_of_what_only_some_methods_use():
    methods = ["cutting-plane", "primal-dual", "mip"]
    assert cutplane.compare(cutplane.read(PATH), methods, options="paper").agree
