"""Mutated files give a problem or an InputError, and no mutated result proves a falsehood.

The slow runs try new seeds for ``FUZZ_SECONDS`` each, 120 by default.
"""

import contextlib
import copy
import itertools
import json
import os
import random
import re
import time

import pytest

import cutplane
from cutplane import InputError, VerificationError
from cutplane.formats.documents.result import result_document
from cutplane.formats.reading import FORMATS, read_with_notes
from tests.helpers import ROOT, brute_force, random_points, random_problem

TSP = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: "
NEEDED = {"4\n1 2 9\n4 1 8\n": {"format": "orlib"}, "1 0 0\n2 .5 4\n": {"format": "points"}}
FILES = [
    'Title\nid,source,target,weight\n1,a,"b,c",1.5\n2,Zoë,a,-2\n# note\n3,a,a,1e3\n',
    "u;v;km;capacity\na;b;1.234,5;2\nb;a;;inf\n",
    "1 2 3\n2 3 4.5\n3 1 7\n1 4 1\n",
    "a b {'weight': 2}\nb c {}\n",
    ",A,B,C\nA,0,1,inf\nB,1,0,3\nC,inf,3,0\n",
    "  P Q\nAnn 1 2\nBo - 4\n",
    "name,x,y\na,0,0\nb,3.5,4\nc,1,9\n",
    "lat\tlon\n50\t8\n-33.5\t151\n",
    "c x\np edge 4 3\ne 1 2 5\ne 2 3\ne 3 4 -1.5\n",
    "p asn 3 2\nn 1\na 1 2 5\na 1 3 4\n",
    "4 3\n0 1 5\n1 2 7\n2 3 2\n",
    "2\n1\n2 3\n4\n",
    *NEEDED,
    "%%MatrixMarket matrix coordinate real general\n2 3 2\n1 2 -.5\n2 3 4\n",
    "%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n",
    TSP + "GEO\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1.5 2\nEOF\n",
    TSP + "XRAY2\nNODE_COORD_SECTION\n1 0 0 0\n2 3 4 5\n3 1.5 2 0\n",
    TSP + "EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 1 0 2 3 0\n",
    'graph [\nnode [ id 1 label "a" ]\nnode [ id 2 label "b" ]\nedge [ source 1 target 2 w 3 ]\n]',
    '<graphml><key id="k" for="edge" attr.name="weight" attr.type="double"/><graph><node id="a"/>'
    '<edge source="a" target="b"><data key="k">2.5</data></edge></graph></graphml>',
    '{"format": "cutplane-problem", "version": 1, "points": [[0, 1], [2.5, 3]], '
    '"b": {"0": 1, "1": 2}}',
    (ROOT / "tests/formats/documents/samples/problem-1.json").read_text(),
]
WORDS = [
    "0", "1", "2", "3", "-1", "0.5", "1,5", "1e400", "1e-400", "1e279", "nan", "inf", "-inf", "NA",
    "null", "true", "x", "é", "²", "٣", "[]", "{}", "[[1]]", "weight", "Total", "EOF",
    '"', '""', ",", ";", "\t", "\n", " ", "#", "\r", "\xa0", "\x1b", "",
    str(2**31), str(2**53 + 1), str(2**64), "9" * 400, "0." + "3" * 30,
]  # fmt: skip
OPTIONS = [
    *({"format": name} for name in FORMATS),
    *({"duplicates": policy} for policy in ("sum", "min", "last")),
    {"header": True}, {"header": False}, {"weight": 3}, {"weight": "none"}, {"ends": (2, 1)},
    {"empty_weight": "skip"}, {"empty_weight": 0.5}, {"capacity": "capacity"}, {"neighbors": 1},
    {"bipartite": True}, {"metric": "ATT"}, {"decimal": ","}, {"delimiter": " "}, {"comments": ""},
]  # fmt: skip
VALUES = [
    0, 1, -1, 2, 7, 0.5, 1e308, 2**31, 2**62, 2**63, -(2**63), 10**900, -(10**900), None, True,
    "inf", "-inf", "1/3", "0", "-1", "1/" + "9" * 900, "optimal", "infeasible", "unbounded",
    "limit", [], {}, [0], [[0, 0]], [[0, 1], [0, 1]], {"vertex_duals": []},
]  # fmt: skip


def mutated_text(text, rng):
    pieces = re.findall(r"[\w.+-]+|.", text, re.DOTALL)
    if rng.random() < 0.2:
        pieces = text.splitlines(keepends=True)
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        at = rng.randrange(len(pieces) + 1)
        other = rng.choice([WORDS, WORDS, pieces or WORDS])
        pieces[at : at + rng.choice([0, 1, 1, 1, 3, 99])] = rng.choices(
            other, k=rng.choice([0, 1, 1, 2])
        )
    raw = bytearray("".join(pieces).encode(rng.choice(["utf-8"] * 9 + ["utf-16"])))
    if raw and rng.random() < 0.05:
        raw[rng.randrange(len(raw))] = rng.randrange(256)
    return bytes(raw)


def slots(value):
    """Every (container, key) in a JSON value."""
    keys = (
        list(value)
        if isinstance(value, dict)
        else range(len(value))
        if isinstance(value, list)
        else ()
    )
    for key in keys:
        yield value, key
        yield from slots(value[key])


def mutated_document(document, rng):
    document = copy.deepcopy(document)
    for _ in range(rng.choice([1, 1, 2, 4])):
        container, key = rng.choice(list(slots(document)))
        if (action := rng.random()) < 0.1:
            del container[key]
        elif action < 0.2 and isinstance(container, list):
            container.append(copy.deepcopy(container[key]))
        elif action < 0.6 and type(container[key]) is int:
            container[key] += rng.choice([-2, -1, 1, 2])
        else:
            container[key] = copy.deepcopy(rng.choice(VALUES))
    return document


def try_readers(seed, save):
    rng = random.Random(seed)
    path = save(mutated_text(text := rng.choice(FILES), rng))
    options = rng.choice(OPTIONS) if rng.random() < 0.4 else NEEDED.get(text, {})
    if rng.random() < 0.05:
        path, options = save(FILES[2], "graph"), {"b": path}
    try:
        problem = read_with_notes(path, **options).problem
    except InputError as error:
        assert len(str(error)) < 1000
    else:
        assert len(problem.weights) == problem.m


def try_verify(seed, save):
    rng = random.Random(seed)
    problem = random_problem(seed) if seed % 5 else random_points(6, seed)
    if not seed % 5:
        truth = "optimal", cutplane.solve(problem, "mip").objective
    else:
        truth = brute_force(problem)
    document = result_document(
        cutplane.solve(problem, rng.choice(["primal-dual", "cutting-plane"]))
    )
    document |= {"trace": document["trace"][:1], "counts": {}}
    for _ in range(40):
        path = save(json.dumps(mutated_document(document, rng)))
        with contextlib.suppress(InputError, VerificationError):
            result = cutplane.read_result(path, problem)
            cutplane.verify(problem, result)
            assert result.status == "limit" or (result.status, result.objective) == truth


def run(attempt, seeds, save):
    for seed in seeds:
        try:
            attempt(seed, save)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("attempt", "count"), [(try_readers, 1500), (try_verify, 20)])
def test_briefly(save, attempt, count):
    run(attempt, range(count), save)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("attempt", [try_readers, try_verify])
def test_at_length(save, attempt):
    stop = time.monotonic() + float(os.environ.get("FUZZ_SECONDS", 120))
    seeds = itertools.count(random.randrange(10**9))
    run(attempt, itertools.takewhile(lambda _: time.monotonic() < stop, seeds), save)
