"""The arithmetic of certificates: taking a leading part, and adding two together."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from cutplane.model.arrays import BigInts, Ints, big_ints
from cutplane.model.numbers.weights import common_step
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import BlossomForest, Certificate, no_pairs


def leading_part(
    problem: Problem, certificate: Certificate, kept: Fraction, unit: Fraction
) -> Certificate:
    """Return the certificate on a finer unit, with each inequality's dual ``kept`` nearer 0."""
    fine, most = _on_unit(certificate, unit), math.ceil(kept / unit)

    def leading(duals: BigInts) -> BigInts:
        return big_ints(dual - max(min(dual, most), -most) for dual in duals.tolist())

    is_equation = problem.lower_degrees == problem.upper_degrees
    return replace(
        fine,
        vertex_duals=np.where(is_equation, fine.vertex_duals, leading(fine.vertex_duals)),
        blossoms=replace(fine.blossoms, duals=leading(fine.blossoms.duals)),
    )


def add_certificates(problem: Problem, first: Certificate, second: Certificate) -> Certificate:
    """Return the certificate whose multipliers are the sums of these."""
    unit = common_step(first.unit, second.unit)
    first, second = _on_unit(first, unit), _on_unit(second, unit)
    return Certificate(
        big_ints(first.vertex_duals.astype(object) + second.vertex_duals),
        _union(problem, first.blossoms, second.blossoms),
        unit,
        first.cardinality_dual + second.cardinality_dual,
    )


def _on_unit(certificate: Certificate, unit: Fraction) -> Certificate:
    factor, forest = int(certificate.unit / unit), certificate.blossoms
    return Certificate(
        big_ints(certificate.vertex_duals.astype(object) * factor),
        replace(forest, duals=big_ints(forest.duals.astype(object) * factor)),
        unit,
        int(certificate.cardinality_dual) * factor,
    )


def _union(problem: Problem, first: BlossomForest, second: BlossomForest) -> BlossomForest:
    if not (first.duals.any() and second.duals.any()):
        return first if first.duals.any() else second
    first, offset = _with_teeth_of(problem, first, second), np.array([len(first), 0])
    return replace(
        second,
        duals=np.append(first.duals, second.duals),
        parent=np.append(first.parent, np.where(second.parent < 0, -1, second.parent + len(first))),
        members=np.vstack([first.members, second.members + offset]),
        edge_flips=np.vstack([first.edge_flips, second.edge_flips + offset]),
        vertex_flips=np.vstack([first.vertex_flips, second.vertex_flips + offset]),
    )


def _with_teeth_of(problem: Problem, forest: BlossomForest, other: BlossomForest) -> BlossomForest:
    """Return the same blossoms with the other forest's default teeth, and flips to make up."""
    edges = np.setxor1d(forest.saturated, other.saturated)
    vertices = np.setxor1d(forest.at_lower, other.at_lower)
    at_ends = [_around(forest, problem.n, ends, edges) for ends in problem.graph.ends(edges)]
    return replace(
        forest,
        saturated=other.saturated,
        at_lower=other.at_lower,
        edge_flips=_symmetric_difference([forest.edge_flips, *at_ends]),
        vertex_flips=_symmetric_difference(
            [forest.vertex_flips, _around(forest, problem.n, vertices, vertices)]
        ),
    )


def _around(forest: BlossomForest, n: int, vertices: Any, names: Ints) -> Ints:
    """Return a row (blossom, the vertex's name) for each blossom around each of the vertices."""
    from scipy.sparse import csr_array

    entries = np.ones(len(forest.members), bool), forest.members.T[::-1]
    which, blossoms = csr_array(entries, shape=(n, len(forest)))[vertices].nonzero()
    rows, found = np.column_stack([blossoms, names[which]]), [no_pairs()]
    while len(rows):
        found.append(rows)
        rows = np.column_stack([forest.parent[rows[:, 0]], rows[:, 1]])
        rows = rows[rows[:, 0] >= 0]
    return np.vstack(found)


def _symmetric_difference(groups: list[Ints]) -> Ints:
    rows, times = np.unique(np.vstack(groups), axis=0, return_counts=True)
    return rows[times % 2 == 1]
