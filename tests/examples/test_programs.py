"""The programs in examples/ run, use public names alone, and solve other problems too."""

import ast
import itertools
import re
import runpy

import networkx as nx
import numpy as np
import pytest

import cutplane
from cutplane.extend import Constraint, solve_constrained
from tests.helpers import ROOT

PROGRAMS = sorted((ROOT / "examples").glob("*.py"))
PUBLIC = {"cutplane", "cutplane.backends", "cutplane.extend"}


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


def graph_problem(seed, n=14, m=30, least=1, **settings):
    weights = np.random.default_rng(seed).integers(least, 30, m)
    return cutplane.Problem(nx.gnm_random_graph(n, m, seed=seed).edges, weights, **settings)


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_a_program_is_short_and_public_and_prints_its_rounds_beside_the_papers(path, capsys):
    source = path.read_text("utf-8")
    nodes = list(ast.walk(ast.parse(source)))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name for name in imported if name.startswith("cutplane")} <= PUBLIC
    assert not [node for node in nodes if isinstance(node, ast.Attribute) and node.attr[0] == "_"]
    assert len(source.splitlines()) <= 90
    runpy.run_path(str(path), run_name="__main__")
    with_rounds = re.findall(r"^(.*) \d+ rounds", capsys.readouterr().out, re.MULTILINE)
    assert ["paper" in line for line in with_rounds] == [False, True]


@pytest.mark.parametrize("name", ["in_out", "interior", "gomory", "sparse_start"])
def test_a_method_proves_the_optimum_of_other_problems(name):
    solve, cuts = example(name)["solve"], 0
    for seed, settings in itertools.product(range(5), [{}, {"b": 3, "capacity": 2}]):
        problem = graph_problem(seed, n=15, m=50, least=20, **settings)
        result = solve(problem)
        cutplane.verify(problem, result, constraints=[])
        assert result.status == "optimal"
        assert result.objective == cutplane.solve(problem, "primal-dual").objective
        cuts += result.counts["cuts"]
    assert cuts


def test_zero_half_cuts_are_valid_and_tighten_the_bound_of_blossoms():
    solve, gained = example("zero_half")["solve"], 0
    for seed in range(6):
        problem = graph_problem(seed)
        pairs = np.random.default_rng(seed).permuted(np.tile(np.arange(30), (50, 1)), axis=1)[:, :2]
        rows = [Constraint(dict.fromkeys(pair, 1), at_most=1) for pair in pairs.tolist()]
        result, blossoms = solve(problem, rows), solve(problem, rows, None)
        cutplane.verify(problem, result, constraints=rows)
        assert solve_constrained(problem, rows).objective <= result.bound <= blossoms.bound
        gained += blossoms.bound - result.bound
    assert gained


def test_the_oracle_methods_cuts_bound_the_optimum_within_one_percent():
    program, problem = example("oracle"), graph_problem(0, n=9, m=16, least=25)
    optimum, cuts = cutplane.solve(problem).objective, list(program["oracle_method"](problem))[-1]
    assert optimum <= program["bound"](problem, cuts) <= 1.01 * optimum
    assert program["bound"](problem, []) > 1.01 * optimum


def test_a_connected_matching_is_the_best_of_all():
    solve, rows = example("connected")["solve"], 0
    for seed in range(8):
        problem = graph_problem(seed, n=12, m=14, least=-30)
        graph, best = nx.Graph(list(problem.edges)), 0
        for size in range(1, 7):
            for chosen in itertools.combinations(range(problem.m), size):
                ends = {vertex for edge in chosen for vertex in problem.edges[edge]}
                if len(ends) == 2 * size and nx.is_connected(graph.subgraph(ends)):
                    best = max(best, problem.weights[list(chosen)].sum())
        result = solve(problem)
        assert (result.status, result.objective) == ("optimal", best)
        rows += len(result.trusted)
    assert rows
