"""A stored result with any one value changed is refused cleanly, or proves what it did before."""

import json
import random
from pathlib import Path

import pytest

from tests.helpers import seeds
from tests.released.record import COMMANDS

STORED = Path(__file__).parent / "2276597"
CLAIMS = {
    f"{name}.result.json": line.partition(" --best")[0].split()[1:]
    for name, line in COMMANDS.items()
    if name != "tour"  # which takes long to check
}
CLAIMS |= {f"{name}.result.json": [f"{name}.json"] for name in ("caliper", "forced", "unbounded")}
CLAIMS |= {f"{name}.tree.json": [f"{name}.json"] for name in ("budget", "refuted", "tour-none")}
NUMBERS = [0, -1, 1.5, 2**63, 1e308, 10**400, -(10**400), f"{10**400}/3", f"1/{10**400}", "inf"]
VALUES = [*NUMBERS, None, True, "x", "optimal", "infeasible", [], [[]], [10**30], {}]


def places(node, rng):
    """Yield a container and a key for each value of an object, and for one of each list."""
    keys = node.keys() - {"trace"} if isinstance(node, dict) else [rng.randrange(len(node))]
    for key in sorted(keys):
        yield node, key
        if node[key] and isinstance(node[key], dict | list):
            yield from places(node[key], rng)


@pytest.mark.parametrize("seed", seeds(1, 12))
@pytest.mark.parametrize("name", CLAIMS)
def test_no_edit_proves_something_else(name, seed, cli, tmp_path):
    (problem, *options), rng = CLAIMS[name], random.Random(f"{name} {seed}")
    document, edited = json.loads((STORED / name).read_text()), tmp_path / "edited.json"

    def verdict():
        edited.write_text(json.dumps(document))
        run = cli("verify", STORED / problem, edited, *options)
        return run.code, [line for line in run.out.splitlines() if line.startswith("Verified")]

    honest, refused = verdict(), 0
    claim = document.get("rows", [document])[0], "status"
    for container, key in [claim, *rng.sample([*places(document, rng)], 7)]:
        before = container[key]
        container[key] = rng.choice([value for value in VALUES if value != before])
        found, container[key] = verdict(), before
        assert found in [honest, (1, []), (2, [])], key
        refused += found != honest
    assert honest[0] == 0 and refused


@pytest.mark.parametrize("value", ["1/3", 10**400], ids=["a fraction", "huge"])
@pytest.mark.parametrize("key", ["gap", "seconds"])
def test_a_gap_or_a_time_must_be_a_float(key, value, cli, tmp_path):
    document = json.loads((STORED / "budget.tree.json").read_text())
    (tmp_path / "edited.json").write_text(json.dumps(document | {key: value}))
    run = cli("verify", STORED / "budget.json", tmp_path / "edited.json")
    assert run.code == 2 and f"{key} must be a float" in run.err


@pytest.mark.parametrize("unit", [0, 10**400], ids=["zero", "huge"])
@pytest.mark.parametrize("name", [name for name in CLAIMS if "postman" in name or "tree" in name])
def test_any_unit_of_the_duals_gets_a_verdict(name, unit, cli, tmp_path):
    def with_unit(record):
        return record | {"unit": str(unit)} if "vertex_duals" in record else record

    problem, *options = CLAIMS[name]
    document = json.loads((STORED / name).read_text(), object_hook=with_unit)
    (tmp_path / "edited.json").write_text(json.dumps(document))
    run = cli("verify", STORED / problem, tmp_path / "edited.json", *options)
    is_ray = document["status"] == "infeasible"  # which proves the same at any positive scale
    assert run.code == (0 if is_ray and unit and name.startswith("tour") else 1), run.err
