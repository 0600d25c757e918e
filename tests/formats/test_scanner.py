import csv
import io
import random

import numpy as np
import pytest

from cutplane.formats.cells import Spelling, split
from cutplane.formats.source import Source
from cutplane.model.problems.numbering import first_of_pair


def rows_of(text, *arguments, **options):
    rows = split(Source("f", text.encode()), *arguments, **options)
    return [rows.row(i).texts() for i in range(len(rows))]


def cells_of(words):
    return split(Source("f", "\n".join(words).encode())).flat()


@pytest.mark.parametrize("delimiter", ",;\t")
def test_splitting_undoes_the_csv_module(delimiter):
    rng = random.Random(0)
    for _ in range(100):
        table = [
            ["".join(rng.choices('ab,;"\n é', k=rng.randrange(5))).strip() for _ in range(3)]
            for _ in range(4)
        ]
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(table)
        assert rows_of(text.getvalue(), delimiter, quoting=True) == list(filter(any, table))


def test_splitting_at_blanks_is_str_split():
    rng = random.Random(1)
    for _ in range(200):
        text = "".join(rng.choices("ab \t\n\x1b", k=20))
        assert rows_of(text) == [line.split() for line in text.split("\n") if line.split()]


def test_comments():
    assert rows_of("# one\n a #b # two\n%three", comments="#%") == [["a", "#b"]]


def test_numbers_are_rounded_as_float_rounds_them():
    rng = random.Random(2)
    words = [
        "".join(rng.choices("0123456789" * 3 + "+-..eE", k=rng.randint(1, 20))) for _ in range(5000)
    ]
    for word, value, spelling in zip(words, *cells_of(words).parsed, strict=True):
        try:
            expected = float(word)
        except ValueError:
            assert spelling == Spelling.TEXT
        else:
            assert value == expected


def test_labels_are_numbered_in_order_of_appearance():
    rng = random.Random(3)
    words = [
        rng.choice(["", "0", "a long prefix ".replace(" ", "_")]) + str(rng.randrange(1500))
        for _ in range(6000)
    ]
    labels, numbers = cells_of(words).labels()
    assert labels == list(dict.fromkeys(words))
    assert [labels[i] for i in numbers] == words


def test_first_of_pair():
    tail, head = np.random.default_rng(4).integers(0, 8, (2, 100), np.int32)
    pairs = [{u, v} for u, v in zip(tail, head, strict=True)]
    assert first_of_pair(tail, head, 8).tolist() == [pairs.index(pair) for pair in pairs]
    assert not len(first_of_pair(tail[:0], head[:0], 0))
