from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from cutplane.formats import rounding
from cutplane.model.numbers.weights import Weights

KEY = '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
EDGE = '<edge source="1" target="{}"><data key="w">{{}}</data></edge>'
LAYOUTS = [
    "a b {}\nb c {}",
    'u;v;weight\na;b;"€ {}"\nb;c;{}',
    ",P,Q\nAnn,{},inf\nBo,,{}",
    "p edge 3 2\ne 1 2 {}\ne 2 3 {}",
    '{{"format": "cutplane-problem", "version": 1, "edges": [[1, 2], [2, 3]], '
    '"weights": [{},\n{}]}}',
    "3 2\n0 1 {}\n1 2 {}",
    "*Vertices 3\n*Edges\n1 2 {}\n2 3 {}",
    "%%MatrixMarket matrix coordinate real general\n1 2 2\n1 1 {}\n1 2 {}",
    f"<graphml>{KEY}<graph>{EDGE.format(2)}{EDGE.format(3)}</graph></graphml>",
    "graph [ node [ id 1 ] node [ id 2 ] " + "edge [ source 1 target 2 weight {} ] " * 2 + "]",
]


@pytest.fixture
def handed(monkeypatch, reading):
    """The numbers that reach `Weights.parse` from a text."""
    seen, parse = [], Weights.parse
    monkeypatch.setattr(Weights, "parse", lambda *given: seen.append(given[0]) or parse(*given))
    return lambda text, **options: reading(text, **options) and list(seen[-1])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "texts",
    [
        ("1.00000000000000001", "1.00000000000000002"),
        ("0.1", "0.10000000000000001"),
        ("0.333333333333333333333333333333", "2.5"),
        ("4503599627370497.5", "1.5"),
    ],
)
def test_decimals_that_are_not_their_floats_stay_exact(handed, layout, texts):
    assert [Fraction(str(w)) for w in handed(layout.format(*texts))] == list(map(Fraction, texts))


def test_other_places_for_a_long_decimal(handed, refusal):
    long = "1.00000000000000001"
    assert handed(f"a;b;{long.replace('.', ',')}") == [Decimal(long)]
    assert handed("a,b,1e-400") == [Decimal("1e-400")]
    assert handed("u,v,w\na,b,2\nb,c,", empty_weight=long) == [2, Decimal(long)]
    assert "whole number" in refusal(f"u,v,c\na,b,{long}", capacity="c")


@pytest.mark.parametrize("style", ["{!r}", "{:.17g}", "{:.18e}", "{:.30g}"])
def test_printed_floats_are_floats(handed, monkeypatch, style):
    rng, doubted, check = np.random.default_rng(0), [], rounding._floats_serve
    floats = (rng.normal(size=2000) * 10.0 ** rng.integers(-40, 10, 2000)).tolist() * 2
    monkeypatch.setattr(rounding, "_floats_serve", lambda d: doubted.extend(d) or check(doubted))
    found = handed("".join(f"a b {style.format(x)}\n" for x in floats))
    assert found == floats and isinstance(found[0], float)
    assert len(doubted) < 100 or "30" in style


def test_the_quick_test_agrees_with_printing(handed):
    rng = np.random.default_rng(1)
    for _ in range(150):
        places = int(rng.integers(16, 19))
        digits = "".join(map(str, rng.integers(1, 10, places + 1)))
        text = f"{digits[0]}.{digits[1:]}e{rng.integers(-30, 30):+03}"
        printed = f"{float(text):.{places}e}" == text
        assert isinstance(handed(f"a b {text}\nb c 0.5")[0], float) == printed
