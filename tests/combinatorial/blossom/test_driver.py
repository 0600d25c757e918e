import numpy as np

from cutplane.combinatorial import primal_dual
from cutplane.combinatorial.arithmetic import exactly
from cutplane.combinatorial.blossom import driver
from cutplane.model.deadline import Deadline
from tests.combinatorial.nested import nested_problem


def test_the_kernels_give_the_same_answers_from_source(monkeypatch):
    problems = [nested_problem(seed, 4, 40) for seed in range(60)]
    instances = [p.instance() for p in problems if max(p.b.values()) < np.inf]
    built = [primal_dual.run(instance, Deadline()) for instance in instances]
    monkeypatch.setattr(driver, "exactly", lambda _, run: exactly(2**64, run))
    for instance, expected in zip(instances, built, strict=True):
        found = primal_dual.run(instance, Deadline())
        assert (found.status, found.counts) == (expected.status, expected.counts)
        assert np.array_equal(found.x, expected.x)
        assert np.array_equal(found.certificate.vertex_duals, expected.certificate.vertex_duals)
