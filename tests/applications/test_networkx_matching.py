import inspect
import pickle
import random
import subprocess
import sys
import textwrap

import networkx as nx
import pytest

from cutplane import InputError, max_weight_matching, min_weight_matching
from cutplane.backends import Deadline

FUNCTIONS = [max_weight_matching, min_weight_matching]


def labelled_graph(seed):
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(rng.randint(0, 16), rng.random() / 2, seed)
    graph.add_edges_from((v, v) for v in list(graph)[:2])
    for _, _, data in graph.edges(data=True):
        if rng.random() < 0.9:
            data["cost"] = rng.randint(-5, 30) / 4 if seed % 2 else rng.randint(-5, 30)
    return nx.relabel_nodes(graph, {0: "zero", 1: (1, 2), 2: frozenset()})


def total(graph, matching):
    assert type(matching) is set and nx.is_matching(graph, matching)
    return sum(graph.edges[pair].get("cost", 1) for pair in matching)


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_networkx(seed):
    graph = labelled_graph(seed)
    for function, arguments, largest in [
        (max_weight_matching, (False, "cost"), False),
        (max_weight_matching, (True, "cost"), True),
        (min_weight_matching, ("cost",), True),
    ]:
        original = getattr(nx, function.__name__)
        ours, theirs = function(graph, *arguments), original(graph, *arguments)
        assert original(graph, *arguments, backend="cutplane") == ours
        assert total(graph, ours) == total(graph, theirs)
        assert not largest or len(ours) == len(theirs)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_takes_the_arguments_of_networkx(function):
    def described(function):
        parameters = inspect.signature(function).parameters.values()
        return [(p.name, p.default) for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD]

    assert described(function) == described(getattr(nx, function.__name__))


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_refuses_what_networkx_refuses(function, kind):
    with pytest.raises(nx.NetworkXNotImplemented) as theirs:
        getattr(nx, function.__name__)(kind([(0, 1)]))
    with pytest.raises(nx.NetworkXNotImplemented, match=str(theirs.value)):
        function(kind([(0, 1)]))


def test_no_weight_attribute_means_unit_weights():
    path = nx.path_graph(4)
    path.edges[1, 2]["weight"] = 10
    assert max_weight_matching(path, weight=None) == {(0, 1), (2, 3)}


def test_a_bad_weight_is_named():
    with pytest.raises(InputError, match="'a', 'b'"):
        max_weight_matching(nx.Graph([("a", "b", {"weight": float("nan")})]))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_an_interrupt_never_returns_a_partial_matching(function, monkeypatch):
    def interrupted(deadline):
        deadline.interrupted = True
        return True

    monkeypatch.setattr(Deadline, "expired", interrupted)
    with pytest.raises(KeyboardInterrupt):
        function(nx.windmill_graph(4, 4))


@pytest.mark.filterwarnings("error")
def test_the_backend_sees_each_change_to_the_graph_and_keeps_no_copy():
    path = nx.path_graph(4)
    assert nx.max_weight_matching(path, backend="cutplane") == {(0, 1), (2, 3)}
    path.edges[1, 2]["weight"] = 10  # in place, which networkx's cache does not notice
    assert nx.max_weight_matching(path, backend="cutplane") == {(1, 2)}
    assert nx.min_weight_matching(path, backend="cutplane") == {(0, 1), (2, 3)}
    assert b"cutplane" not in pickle.dumps(path)


def test_networkx_loads_nothing_of_ours_until_the_backend_is_asked_for():
    script = textwrap.dedent("""
        import sys
        import networkx as nx

        for backend in {}, {"backend": "cutplane"}:
            nx.max_weight_matching(nx.path_graph(2), **backend)
            print("cutplane" in sys.modules, "numpy" in sys.modules)
    """)
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines() == ["False False", "True True"]
