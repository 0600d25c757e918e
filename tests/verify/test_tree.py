"""The checker of trees, given false ones."""

import json
from dataclasses import replace

import numpy as np
import pytest

import cutplane
from cutplane import InputError, VerificationError
from cutplane.extend import solve_constrained, verify
from cutplane.model.results.tree import Multipliers, Node, Tree
from tests.lp.test_search import with_budget


@pytest.fixture(scope="module")
def result():
    found = solve_constrained(*with_budget(120, 3, neighbors=8))
    assert found.proved and len(found.tree) > 5
    return found


def fault(result, number, **changes):
    nodes = list(result.tree.nodes)
    nodes[number] = replace(nodes[number], **changes)
    with pytest.raises(VerificationError) as caught:
        verify(result.problem, replace(result, tree=Tree(tuple(nodes))))
    return caught.value.condition


def test_a_missing_leaf(result):
    root = result.tree.nodes[0]
    for child in (None, 0, len(result.tree), root.down):
        assert fault(result, 0, up=child) == "cover"
    assert fault(result, 0, edge=None) == "optimality"
    assert fault(result, 0, at=0.5) == "cover"
    with pytest.raises(VerificationError, match="cover"):
        verify(result.problem, replace(result, tree=Tree(result.tree.nodes[:-1])))


def test_a_leaf_with_the_roots_duals_or_none(result):
    last, root = len(result.tree) - 1, result.tree.nodes[0]
    first = next(at for at, node in enumerate(result.tree.nodes) if node.edge is None)
    assert fault(result, root.down, edge=None, duals=root.duals) == "optimality"
    assert fault(result, first, duals=None) == "certificate"
    assert fault(result, last, duals=replace(root.duals, ray=True)) == "infeasibility"


def test_a_false_fixing(result):
    root = result.tree.nodes[0]
    for bounds in ([root.edge, 0, 0], [root.edge, 1, 1]):
        assert fault(result, 0, fixings=np.vstack([root.fixings, bounds])) == "fixing"
    assert fault(result, 0, listed=root.listed[root.listed != root.edge]) == "fixing"
    assert fault(result, 0, fixings=np.array([[result.problem.m, 0, 0]])) == "fixing"


def test_a_false_cut(result):
    number, leaf = next(
        (at, node)
        for at, node in enumerate(result.tree.nodes)
        if node.edge is None and not node.duals.ray
    )
    certificate = leaf.duals.certificate
    forest = certificate.blossoms

    def with_forest(**changes):
        changed = replace(certificate, blossoms=replace(forest, **changes))
        return fault(result, number, duals=replace(leaf.duals, certificate=changed))

    far = next(
        e
        for e, ends in enumerate(result.problem.edges)
        if not set(ends) & {*forest.members[forest.members[:, 0] == 0, 1]}
    )
    assert with_forest(edge_flips=np.array([[0, far]])) == "teeth"
    assert with_forest(members=forest.members[:0]) in ("optimality", "nesting", "format")
    assert with_forest(duals=-forest.duals) == "dual sign"


def test_the_tree_is_stored_whole(result, tmp_path):
    path = tmp_path / "result.json"
    cutplane.write(result, path)
    stored = cutplane.read_result(path, result.problem)
    verify(result.problem, stored)
    assert (stored.proved, stored.root_bound, len(stored.tree)) == (
        True,
        result.root_bound,
        len(result.tree),
    )
    document = json.loads(path.read_text())
    document["constraints"][0]["at_most"] += 500
    path.write_text(json.dumps(document))
    with pytest.raises(VerificationError):
        verify(result.problem, cutplane.read_result(path, result.problem))
    document["tree"]["version"] = 3
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="tree's version is 3"):
        cutplane.read_result(path, result.problem)


def test_listed_edges_count_also_where_the_final_solution_closes_their_node():
    """A search lists them for an earlier solution, and the leaves below rely on that list."""
    problem = cutplane.Problem([("a", "b"), ("b", "c"), ("c", "d")], [1, 5, 1])
    result = solve_constrained(problem, [])
    root = result.tree.nodes[0]
    zeros = 0 * root.duals.certificate.vertex_duals
    # With no duals a leaf's bound is the weight of all the edges that it allows.
    leaf = Node(Multipliers(replace(root.duals.certificate, vertex_duals=zeros)))
    split = replace(root, edge=1, at=0, down=1, up=2, listed=np.array([1]))
    cutplane.verify(problem, replace(result, tree=Tree((split, leaf, leaf))))
    with pytest.raises(VerificationError, match="optimality"):
        unlisted = replace(split, listed=None)
        cutplane.verify(problem, replace(result, tree=Tree((unlisted, leaf, leaf))))
