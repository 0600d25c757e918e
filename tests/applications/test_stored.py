"""Whatever an application's command writes verifies again."""

import json

import numpy as np
import pytest

from tests.cli.conftest import cli

__all__ = ["cli"]


def numbers(rng, size, low=0):
    """Integers, decimals, thirds or floats with no common unit."""
    whole = rng.integers(low, 30, size)
    kinds = whole, whole / 10, np.array([f"{n}/3" for n in whole]), whole * rng.random(size)
    return kinds[rng.integers(4)].tolist()


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def document(format, **keys):
    return json.dumps({"format": f"cutplane-{format}", "version": 1, **keys})


def flow(rng):
    ends = rng.integers(0, 4, (9, 2)).tolist()
    arcs = [{"from": u, "to": v, "capacity": pick(rng, 0, 2.5, 7, "inf")} for u, v in ends]
    if rng.random() < 0.3:
        return document("network", arcs=arcs, vertices=[0, 1], source=0, sink=1), []
    gains = pick(rng, [1], [1, 1, 0.9, 3])
    for arc, cost in zip(arcs, numbers(rng, 9, -9), strict=True):
        arc.update(cost=cost, gain=pick(rng, *gains))
    return document("network", arcs=arcs, vertices=[0, 1], supply={0: 3, 1: -3}), []


def transport(rng):
    prices = zip(numbers(rng, 6, -5), numbers(rng, 6), strict=True)
    routes = [
        {"from": at // 3, "to": "xyz"[at % 3], "cost": pick(rng, p, {"polynomial": [1, 0, q]})}
        for at, (p, q) in enumerate(prices)
        if at % 3 == 0 or rng.random() < 0.7
    ]
    supply, demand = {0: [0, 6], 1: int(rng.integers(6))}, {"x": [1, 4], "y": 2, "z": [0, 3]}
    return document("transportation", supply=supply, demand=demand, routes=routes), []


def transversal(rng):
    first, second = rng.integers(0, 6, (2, 4, 2)).tolist()
    weights = dict(enumerate(numbers(rng, 6, -9)))
    text = document("families", first=first, second=second, weights=weights)
    return text, pick(rng, [], ["--max-cardinality"])


def postman(rng):
    edges, lengths = rng.integers(0, 7, (9, 2)), rng.integers(0, 30, 9)
    weights = pick(rng, lengths, lengths / 10, lengths * rng.random(9))
    lines = (f"v{u},v{v},{weight}\n" for (u, v), weight in zip(edges, weights, strict=True))
    chains = pick(rng, [], ["--chains", 1], ["--chains", 2])
    return "u,v,weight\n" + "".join(lines), [*chains, "--duplicates", "keep"]


@pytest.mark.parametrize("command", [flow, transport, transversal, postman])
@pytest.mark.parametrize("seeds", [15, pytest.param(300, marks=pytest.mark.slow)])
def test_round_trip(cli, tmp_path, command, seeds):
    problem, stored, statuses = tmp_path / "problem", tmp_path / "result.json", set()
    for seed in range(seeds):
        text, options = command(np.random.default_rng(seed))
        problem.write_text(text)
        limit = [] if seed % 5 else ["--time-limit", 0]
        result = cli(command.__name__, problem, *options, *limit, "--json", "-o", stored).json
        again = cli("verify", problem, stored, *options)
        assert again.code == (4 if result["status"] == "limit" else 0), (seed, again.err)
        assert result["status"] in ("limit", *again.out.replace(",", "").split()), seed
        assert result["objective"] is None or f"objective {result['objective']}" in again.out
        statuses.add(result["status"])
    assert len(statuses) > 1
