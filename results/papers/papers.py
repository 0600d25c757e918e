"""The random problems of Desler and Hakimi (1969, §IV) and of Lageweg (1973, §6)."""

import numpy as np

from cutplane import Answer, Problem
from cutplane.applications import SetFamilies, common_transversal


def complete_bipartite(n: int, seed: int, degree: int) -> Problem:
    """n by n, with weights from 0 to 999 and the same degree everywhere."""
    costs = np.random.default_rng(seed).integers(0, 1000, (n, n))
    return Problem.from_matrix(costs, bipartite=True, sense="min", perfect=True, b=degree)


def set_families(n: int, seed: int, set_size: int, weighted: bool, p: int = 100) -> SetFamilies:
    """Two families of n sets over p elements. The paper gives no weights; ours are 1 to 100."""
    rng = np.random.default_rng(seed)
    first, second = (
        [np.flatnonzero(members).tolist() for members in family]
        for family in rng.random((2, n, p)) < set_size / p
    )
    weights = dict(enumerate(rng.integers(1, 101, p).tolist()))
    return SetFamilies(first, second, weights if weighted else None)


def transversal(families: SetFamilies, time_limit: float | None, engine: str) -> Answer:
    common_transversal(SetFamilies([[0]], [[0]]), engine)  # so that no import is timed
    return common_transversal(families, engine, time_limit)
