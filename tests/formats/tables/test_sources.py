"""The same data gives the same problem and the same notes, whatever it comes from."""

import os
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import cutplane
from cutplane import InputError, Problem

NAMES = ["New York", "St Louis", "Reno", "El Paso", "Waco", "Erie", "Troy"]


def observed(make, *arguments, path="", **options):
    """Return the edges with their weights, the number of vertices, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = make(*arguments, **options)
    notes = [str(warning.message).removeprefix(f"{path}: ") for warning in caught]
    return sorted(zip(plain_ends(problem), problem.weights.tolist(), strict=True)), problem.n, notes


def plain_ends(problem):
    """Return the edges by names as text, without the side that tells shared names apart."""

    def plain(label):
        first, _, rest = str(label[1] if isinstance(label, tuple) else label).partition(" ")
        return (
            rest if first in ("row", "column", "reviewer", "paper") else f"{first} {rest}".strip()
        )

    return [(plain(u), plain(v)) for u, v in problem.edges]


def from_files(frame, folder, **options):
    """Yield what is read from a frame saved as CSV, as tab-separated text and as a workbook."""
    frame.to_csv(folder / "t.csv", index=False)
    frame.to_csv(folder / "t.txt", index=False, sep="\t")
    frame.to_excel(folder / "t.xlsx", index=False)
    for path in (folder / f"t.{suffix}" for suffix in ("csv", "txt", "xlsx")):
        yield observed(cutplane.read, path, path=path, **options)


def frames(frame):
    return frame, pl.from_pandas(frame), pa.Table.from_pandas(frame, preserve_index=False)


def random_matrix(rng, shape):
    n = int(rng.integers(4, 8))
    costs = rng.integers(10, 900, (n, n)) / rng.choice([1, 8, 10])
    if shape != "any":
        costs = np.triu(costs, 1) + np.triu(costs, 1).T
    if shape == "rounded":
        costs[0, 1] = round(costs[0, 1] * (1 + 2e-7), 10)
    if shape == "mistyped":
        costs[1, 2] += 400
    if shape == "one way":
        costs += np.triu(rng.integers(50, 99, (n, n)), 1)
    if shape == "diagonal":
        costs += np.diag(np.arange(n))
    if shape == "triangle":
        costs[np.tril_indices(n)] = np.inf
    if shape == "padded":
        costs[np.tril_indices(n)] = 9999
    return costs


SHAPES = ["any", "symmetric", "rounded", "mistyped", "one way", "diagonal", "padded", "triangle"]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("header", ["alike", "respelled", "shuffled", "other"])
def test_matrices(tmp_path, shape, header):
    rng = np.random.default_rng([SHAPES.index(shape), len(header)])
    costs = random_matrix(rng, shape)
    rows = NAMES[: len(costs)]
    columns = {
        "respelled": [name.replace(" ", ".") for name in rows],
        "other": [f"job{j}" for j in range(len(rows))],
    }.get(header, rows)
    indexed = pd.DataFrame(costs, rows, columns).replace(np.inf, np.nan)
    indexed = indexed.iloc[:, rng.permutation(len(rows))] if header == "shuffled" else indexed
    expected = observed(Problem.from_matrix, indexed, labels=True)
    frame = indexed.rename_axis("city").reset_index()
    for source in frames(frame):
        assert observed(Problem.from_matrix, source, labels=True) == expected
    for found in from_files(frame, tmp_path, format="matrix"):
        assert found == expected
    is_plain = shape == "any" or (shape, header) == ("padded", "other")
    assert expected[2] or is_plain or expected[1] == len(rows)  # two sides never go unsaid


def test_a_triangle_of_infinities_keeps_the_reading_of_its_source(tmp_path):
    """Programs rely on either reading, so each source has its own, and names the other."""
    np.savetxt(
        path := tmp_path / "t.txt", costs := random_matrix(np.random.default_rng(0), "triangle")
    )
    _, n, notes = observed(cutplane.read, path, "matrix", path=path)
    assert n == len(costs) and "--bipartite would match rows with columns" in notes[0]
    for source in costs, np.ma.masked_invalid(costs), pd.DataFrame(costs):
        _, n, notes = observed(Problem.from_matrix, source)
        assert n == 2 * len(costs) and "say --no-bipartite if it is a graph" in notes[0]


@pytest.mark.parametrize("shape", SHAPES[:-1])
@pytest.mark.parametrize("seed", range(3))
def test_bare_matrices(tmp_path, shape, seed):
    costs = random_matrix(np.random.default_rng(seed), shape)
    np.savetxt(path := tmp_path / "t.txt", costs)
    edges, n, notes = observed(cutplane.read, path, "matrix", path=path)
    from_zero = sorted(((str(int(u) - 1), str(int(v) - 1)), w) for (u, v), w in edges)
    for source in costs, costs.tolist(), pd.DataFrame(costs):
        assert observed(Problem.from_matrix, source) == (from_zero, n, notes)


@pytest.mark.parametrize("seed", range(16))
def test_edge_lists(tmp_path, seed):
    rng = np.random.default_rng(seed)
    pool = [np.arange(1, 6), np.array(["ann", "Ann", "bo", "cy", "di"])][seed % 2]
    frame = pd.DataFrame({"reviewer": rng.choice(pool, 9), "paper": rng.choice(pool, 9)})
    frame["score"] = rng.integers(-50, 50, 9) / rng.choice([1, 10])
    options = {
        "bipartite": [None, None, True, False][seed // 2 % 4],
        "duplicates": rng.choice([None, None, "sum", "max", "last"]),
    }
    expected, *others = from_files(frame, tmp_path, **options)
    others += [observed(Problem.from_frame, f, *frame.columns, **options) for f in frames(frame)]
    # A note shows a label as the source has it, which in a file is text.
    shown = lambda found: (*found[:2], [note.split("such as")[0] for note in found[2]])  # noqa: E731
    assert list(map(shown, others)) == [shown(expected)] * 5


@pytest.mark.parametrize("metric", ["euclidean", "mahalanobis", "cityblock"])
@pytest.mark.parametrize("key", ["id", "patid", "who", "record_no", "subject", "school"])
def test_points(tmp_path, metric, key):
    rng = np.random.default_rng(len(key))
    ids = NAMES if key == "who" else 1000 + rng.permutation(900)[:7]
    frame = pd.DataFrame({key: ids, "age": rng.integers(20, 70, 7)})
    frame = frame.assign(dose=rng.integers(0, 99, 7) / 10, site=[1, 2, 1, 3, 2, 2, 1])
    options = {"metric": metric, "radius": 20}
    frame["smoker"] = rng.random(7) < 0.5
    frame = frame[[key, "age", "smoker", "dose", "site"]]
    expected = observed(Problem.from_points, frame, labels=True, **options)
    assert {u for (u, _), _ in expected[0]} < set(map(str, ids))
    assert "'site' is a coordinate, but it may hold ids or categories" in expected[2][-1]
    records, batch = frame.to_records(index=False), pa.RecordBatch.from_pandas(frame)
    for source in *frames(frame), np.asarray(records), batch:
        assert observed(Problem.from_points, source, labels=True, **options) == expected
    for found in from_files(frame, tmp_path, format="points", **options):
        assert found == expected


BIDS = pd.DataFrame(
    {"who": ["ann", "ann", "bo", "bo"], "what": [7, 8, 7, 7], "score": [9, 8, 1, 5]}
).assign(hours=[0.1, 0.2, 0.3, 0.4], most=[1, 2, 1, 1])


@pytest.mark.parametrize("frame", frames(BIDS))
def test_a_long_table(frame):
    with pytest.warns(UserWarning, match="merged into one edge"):
        problem = Problem.from_frame(
            frame, "who", "what", "score", duplicates="max", capacity="most", row_b=(1, 1)
        )
    assert (problem.edges, problem.capacity) == ([("ann", 7), ("ann", 8), ("bo", 7)], [1, 2, 1])
    assert cutplane.solve(problem).objective == 13
    hours = BIDS.hours.sort_values(ascending=False) if frame is BIDS else frame["hours"]
    assert problem.replace(weights=hours).weights.tolist() == [0.1, 0.2, 0.4]


@pytest.mark.parametrize("source", range(3))
@pytest.mark.parametrize(
    ("change", "columns", "message"),
    [
        ({}, ("who", "paper"), "no column 'paper'; the columns are 'who', 'what'"),
        ({}, ("who", "what", "who"), "holds vertices"),
        ({"score": [1, None, 2, 3]}, ("who", "what", "score"), "row 1, column 'score'.*empty"),
        ({"score": list("1234")}, ("who", "what", "score"), "'1' is not a number"),
        ({"score": np.inf}, ("who", "what", "score"), "not finite"),
        ({"who": ["a", "b", None, "c"]}, ("who", "what"), "row 2, column 'who'.*missing"),
    ],
)
def test_a_faulty_long_table(source, change, columns, message):
    with pytest.raises(InputError, match=message):
        Problem.from_frame(frames(BIDS.assign(**change))[source], *columns)


def test_another_column_of_a_file(save, reading):
    text = "u,v,weight,hours\na,b,1,0.1\nb,c,,x\nb,a,3,1.00000000000000001\nc,d,4,7"
    problem = reading(text, empty_weight="skip", duplicates="last").problem
    assert list(map(str, problem._column("Hours"))) == ["1.00000000000000001", "7"]
    with pytest.raises(InputError, match="the columns are 'u', 'v', 'weight' and 'hours'"):
        problem._column("cost")
    with pytest.raises(InputError, match="two rows that were merged"):
        reading(text, empty_weight="skip", duplicates="sum").problem._column("hours")
    save(text + "\nd,e,1,1")
    with pytest.raises(InputError, match="has changed"):
        problem._column("hours")
    with pytest.raises(InputError, match="not read from a table"):
        Problem([(1, 2)])._column("hours")


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="a pipe has no path here")
def test_another_column_of_a_pipe():
    reader, writer = os.pipe()
    os.write(writer, b"u,v,weight,hours\na,b,1,5\nb,c,2,6")
    os.close(writer)
    problem = cutplane.read(f"/dev/fd/{reader}")
    os.close(reader)
    assert problem._column("hours").tolist() == [5, 6]


def test_the_plain_names_of_a_file_s_two_sides(reading):
    problem = reading("paper,reviewer,score\n1,2,9\n2,1,8", bipartite=True).problem
    assert (
        problem.replace(force=[("2", "1")]).force == problem.replace(force=[(2, 1)]).force == (1,)
    )


def test_a_long_table_with_declared_vertices_and_a_computed_series():
    problem = Problem.from_frame(BIDS[2::-1], "who", "what", vertices=["cy", 8])
    assert (problem.vertices, problem.edges[1]) == (["cy", 8, "bo", 7, "ann"], ("ann", 8))
    assert problem.replace(weights=(BIDS.score * BIDS.most)[:3]).weights.tolist() == [1, 16, 9]
    with pytest.raises(InputError, match="call its collect"):
        Problem.from_frame(pl.from_pandas(BIDS).lazy(), "who", "what")
