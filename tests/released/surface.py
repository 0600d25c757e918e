"""The public interface as plain data, in the same form for a release and for today's code."""

import inspect

import typer

import cutplane
from cutplane import Problem, applications, extend
from cutplane.cli.app import app

MODULES = {module.__name__: module for module in (cutplane, applications, extend)}


def parameters(function):
    """Each as "name kind", or "name kind default", in order."""
    return [
        f"{p.name} {p.kind.name.lower()}" + f" {p.default!r}" * (p.default is not p.empty)
        for p in inspect.signature(function).parameters.values()
    ]


def commands():
    """Each command's arguments in order, and its flags with their defaults."""
    group = typer.main.get_command(app)
    return {
        name: {
            "arguments": [p.name for p in command.params if p.param_type_name == "argument"],
            "flags": {
                flag: f"{'switch' if p.is_flag else 'value'} {p.default!r}"
                for p in command.params
                if p.param_type_name == "option"
                for flag in (*p.opts, *p.secondary_opts)
            },
        }
        for name, command in {"": group, **group.commands}.items()
    }


def specimens():
    """One object of each kind that a program can get hold of."""
    triangle = Problem([(1, 2), (2, 3), (3, 1)], [10, 8, 6])
    result = cutplane.solve(triangle, options=cutplane.LoopOptions(snapshots=True))
    network = applications.Network([(1, 2)], supply={1: 1, 2: -1}, capacity=1)
    flow = applications.min_cost_flow(network)
    transportation = applications.Transportation([[1]], [1], [1])
    families = applications.SetFamilies([[1]], [[1]])
    transversal, tour = applications.common_transversal(families), applications.postman(triangle)
    costs = Problem.from_matrix([[4, 1], [2, 0]], sense="min", perfect=True)
    snapshot = result.trace[0].snapshot
    return {
        **_of_the_loop(triangle),
        **_of_a_search(),
        "snapshot": snapshot,
        "snapshot.cuts[0]": snapshot.cuts[0],
        "best_of_each_size()[0]": applications.best_of_each_size(triangle)[0],
        "bottleneck()": applications.bottleneck(costs),
        "edge_cover()": applications.edge_cover(triangle),
        "k_best()[1]": applications.k_best(costs, 2)[1],
        "max_flow()": applications.max_flow(applications.Network([(1, 2)], capacity=1), 1, 2),
        "sensitivity()": applications.sensitivity(cutplane.solve(costs)),
        "tour()": applications.tour(triangle),
        "Answer": cutplane.Answer(status="optimal"),
        "Blossom": cutplane.separate(triangle, [0.5] * 3)[0],
        "Certificate": result.certificate,
        "Certificate.blossoms": result.certificate.blossoms,
        "Comparison": cutplane.compare(triangle, ["primal-dual"]),
        "ConstrainedResult": extend.solve_constrained(triangle),
        "Constraint": extend.Constraint({0: 1}, at_most=1),
        "LoopOptions": cutplane.LoopOptions(),
        "Network": network,
        "Problem": triangle,
        "Result": result,
        "Round": result.trace[0],
        "SetFamilies": families,
        "Solver": cutplane.Solver(triangle),
        "Transportation": transportation,
        "VerificationError": cutplane.VerificationError("status", "unknown"),
        "common_transversal()": transversal,
        "common_transversal().certificate": transversal.certificate,
        "half_integral_relaxation()": applications.half_integral_relaxation(triangle),
        "least_shortfall()": applications.least_shortfall(triangle),
        "min_cost_flow()": flow,
        "min_cost_flow().certificate": flow.certificate,
        "minimum_odd_cut()": cutplane.minimum_odd_cut([(1, 2, 1)], [1, 2]),
        "negative_cycle()": applications.negative_cycle(triangle),
        "postman()": tour,
        "postman().routes[0]": tour.routes[0],
        "t_join()": applications.t_join(triangle, [1, 2]),
        "transport()": applications.transport(transportation),
    }


def _of_the_loop(triangle):
    loop = cutplane.Loop(triangle, options="paper")
    last = list(loop)[-1]
    return {"Loop": loop, "State": last, "LpRow": last.rows[0]}


def _of_a_search():
    """What a tree's parts and callbacks are given, and the tree."""
    seen = {}

    def branching(fork):
        seen["fork"] = fork
        return min(fork.fractional)

    def node_choice(nodes):
        seen["node"] = nodes[0]
        return nodes[0]

    result = extend.solve_constrained(
        Problem([(v, -v) for v in range(1, 6)], [60, 52, 41, 37, 23]),
        [extend.Constraint([31, 27, 23, 19, 13], at_most=66)],
        branching=branching,
        node_choice=node_choice,
        on_progress=lambda progress: seen.update(progress=progress),
    )
    leaf = next(leaf for leaf in result.tree.leaves if leaf.duals)
    return seen | {"Tree": result.tree, "Node": leaf, "Node.duals": leaf.duals}


def members(specimen):
    """Its public attributes, as None, and its public methods, with their parameters."""
    inherited = {*dir(tuple), *dir(Exception)}
    names = [name for name in dir(specimen) if name[0] != "_" and name not in inherited]
    return {name: member(specimen, name) for name in names}


def member(specimen, name):
    value = getattr(specimen, name)
    return parameters(value) if inspect.ismethod(value) else None
