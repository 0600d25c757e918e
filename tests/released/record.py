"""Write a release's interface and stored files into a new folder beside this script.

Run it once for each release, with that release installed: ``python -m tests.released.record NAME``.
What it wrote is never edited. The folder 0.1.0 is from commit d92cc8b, and holds fewer kinds.
"""

import json
import os
import shutil
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np

import cutplane
from cutplane import Problem, applications, extend
from cutplane.extend import Constraint
from tests.released import surface

HERE = Path(__file__).resolve().parent
INSTANCES = HERE.parents[1] / "instances"

# What the manual does not describe is internal, with or without an underscore.
INTERNAL = {
    "Problem": "capacities edge_name gain_unit gains graph instance lower_degrees sign "
    "upper_degrees with_constant_gain with_edges forced on_edges remainder unforced with_graph "
    "within",
    "Network": "arc_name changed columns has_gains has_outside head net_outflow of_parts "
    "recession reduced_costs tail unlimited with_return_arc without_costs",
    "Transportation": "amounts branches cell_of_branch cells cost_of ends smoothed "
    "cell_on cheapest_branches compulsory idle_cost least_shipments shipments",
    "LoopOptions": "built_in_separators",
    "Round": "sketch",
    "snapshot.cuts[0]": "deficit key",
}
ONLY = {
    "Certificate.blossoms": "at_lower duals edge_flips members parent saturated vertex_flips",
    "Solver": "add_edges problem set_weights solve",
}
NO_SIGNATURE = ("InputError", "NotApplicableError", "Separator", "SolverError")

COPIED = "depots.json grid.json jobs.json johnson-4.min pipes.max streets.csv towns.tsp"
WRITTEN = {
    "dry.min": "p min 2 1\nn 1 5\nn 2 -5\na 1 2 0 3 1\n",
    "endless.json": '{"format": "cutplane-network", "version": 1,\n'
    ' "arcs": [{"from": 1, "to": 2, "cost": -2}, {"from": 2, "to": 1, "cost": 1}]}\n',
    "scarce.json": '{"format": "cutplane-transportation", "version": 1,\n'
    ' "supply": {"a": [0, 2]}, "demand": {"b": 4},\n'
    ' "routes": [{"from": "a", "to": "b", "cost": 1}]}\n',
    "plants.csv": ",north,south,supply\nmill,4,6,30\nforge,5,3,20\ndemand,25,25,\n",
    "roots.csv": "u,v,weight\n"
    + "".join(f"{u},{v},{(u + v) ** 0.5}\n" for u in range(4) for v in range(u + 1, 4)),
    "study.toml": 'version = 1\nseeds = 2\nmethods = ["primal-dual", '
    '{ method = "cutting-plane", options = { ageing = [true, false] } }]\n\n'
    '[[instances]]\nfamily = "uniform"\nn = [20]\nsense = "min"\nperfect = true\n\n'
    '[[instances]]\nfiles = ["listed.json"]\n\n[[plots]]\nkind = "bound"\nfile = "bound.svg"\n',
}
COMMANDS = {
    "comparison": "compare listed.json",
    "flow": "flow johnson-4.min",
    "flow-gains": "flow grid.json",
    "flow-infeasible": "flow dry.min",
    "flow-maximum": "flow pipes.max",
    "flow-unbounded": "flow endless.json",
    "transport": "transport depots.json",
    "transport-infeasible": "transport scarce.json",
    "transversal": "transversal jobs.json",
    "transversal-largest": "transversal jobs.json --max-cardinality",
    "transversal-unweighted": "transversal jobs.json --unweighted",
    "postman": "postman streets.csv --start depot",
    "postman-chains": "postman streets.csv --chains 2",
    "postman-floats": "postman roots.csv",
    "transport-table": "transport plants.csv",
    "comparison-floats": "compare floats.json",
    "comparison-infeasible": "compare infeasible.json",
    "ranking": "solve listed.json --best 4",
    "ranking-capacities": "solve bounds.json --best 3",
    "ranking-largest": "solve largest.json --best 3",
    "tour": "tour towns.tsp",
    "what-if": "solve roots.csv --force 0,1 --set-weight 2,3=0.5",
}


def interface():
    names = {
        f"{home}.{name}": None
        if name in NO_SIGNATURE
        else surface.parameters(getattr(module, name))
        for home, module in surface.MODULES.items()
        for name in module.__all__
    }
    objects = {
        kind: {
            name: member
            for name, member in surface.members(specimen).items()
            if name not in INTERNAL.get(kind, "").split() and name in ONLY.get(kind, name).split()
        }
        for kind, specimen in surface.specimens().items()
    }
    return {"names": names, "objects": objects, "commands": surface.commands()}


def problems():
    triangle = [("a", 7), (7, ("row", 0)), (("row", 0), "a")]
    return {
        "listed": cutplane.read(INSTANCES / "urquhart-3.8.1.json"),
        "points": cutplane.read(INSTANCES / "towns.tsp", sense="min", perfect=True),
        "float-points": cutplane.read(INSTANCES / "masts.csv", sense="min", perfect=True, b=3),
        "floats": Problem(triangle, [2**0.5, 3**0.5, 5**0.5]),
        "decimals": Problem(triangle, [Decimal("0.1"), Decimal("2.25"), Fraction(1, 3)]),
        "bounds": Problem(triangle, [1, 2, 3], float("inf"), 1, [1, 2, float("inf")], "min"),
        "infeasible": Problem(triangle, perfect=True),
        "unbounded": Problem(triangle, b=float("inf"), capacity=float("inf")),
        "largest": cutplane.read(INSTANCES / "urquhart-2.6.1.dimacs", max_cardinality=True),
        "cardinality": cutplane.read(INSTANCES / "urquhart-2.3.2.dimacs", cardinality=2),
        "forced": Problem(triangle, [1, 2, 3], b=3, capacity=2).replace(force={0: 2}, forbid=[2]),
        "two-sets": Problem.from_points(
            points(6), others=points(8) + 1, sense="min", cardinality=5
        ),
        "caliper": Problem.from_points(points(12), radius=30, sense="min", max_cardinality=True),
    }


def points(n):
    return np.random.default_rng(n).random((n, 2)) * 100


def trees():
    """Return results whose proof is a tree, each with the problem that it answers."""
    whole = Problem.from_points(points(16), "EUC_2D", neighbors=5, sense="min", perfect=True)
    floats = Problem.from_points(points(14), sense="min", perfect=True)
    cities = Problem.from_points(points(22))
    path = Problem([(0, 1), (1, 2), (2, 3)], [5, 8, 5])
    rng = np.random.default_rng(1)
    budget = Constraint(rng.integers(1, 100, whole.m), at_most=300)
    band = Constraint(rng.random(floats.m), at_least=1.5, at_most=2)
    twice = whole.replace(b=2, capacity=2, force=[0])

    def few_short_edges(x):
        short = whole.weights < 20
        return [Constraint(short, at_most=2)] if x @ short > 2 else []

    def at_the_third_node(progress):
        return progress.nodes >= 3

    solve = extend.solve_constrained
    exactly = Constraint({0: 0.4, 1: 0.1, 2: 0.4}, at_least=0.5, at_most=0.6)
    return {
        "budget": (whole, solve(whole, [budget, Constraint({0: 1, 7: 1}, at_most=1)])),
        "capacities": (twice, solve(twice, [Constraint(budget.coefficients, at_most=600)])),
        "root": (whole, solve(whole, [budget], branch=False)),
        "trusted": (whole, solve(whole, [budget], separators=[few_short_edges])),
        "band": (floats, solve(floats, [band])),
        "stopped": (floats, solve(floats, [band], on_progress=at_the_third_node)),
        "refuted": (path, solve(path, [exactly])),
        "empty-row": (path, solve(path, [Constraint([1, 1, 1], at_least=0.2, at_most=0.8)])),
        "tour-floats": (cities, applications.tour(cities)),
        "tour-degrees": (cities, applications.tour(cities, cuts="blossom", branch=False)),
        "tour-none": (path, applications.tour(path)),
    }


def run(line):
    command = [sys.executable, "-m", "cutplane", *line.split()]
    return subprocess.run(command, capture_output=True, text=True).stdout


def main(release):
    (folder := HERE / release).mkdir()
    os.chdir(folder)
    Path("interface.json").write_text(json.dumps(interface(), indent=1) + "\n")
    for name, problem in problems().items():
        cutplane.write(problem, f"{name}.json")
        cutplane.write(cutplane.solve(problem), f"{name}.result.json")
    stopped = cutplane.solve(problems()["points"], on_round=lambda round: True)
    cutplane.write(stopped, "points.limit.json")
    for name, (problem, result) in trees().items():
        cutplane.write(problem, f"{name}.json")
        cutplane.write(result, f"{name}.tree.json")
    cutplane.write(applications.bottleneck(problems()["points"]), "points.bottleneck.json")
    for name in COPIED.split():
        shutil.copy(INSTANCES / name, name)
    for name, text in WRITTEN.items():
        Path(name).write_text(text)
    for name, line in COMMANDS.items():
        Path(f"{name}.result.json").write_text(run(f"{line} --json"))
    run("study study.toml")
    Path("study-results/bound.svg").unlink()


if __name__ == "__main__":
    main(*sys.argv[1:])
