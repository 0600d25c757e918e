"""Columns of numbers, exactly, and as people write them."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.formats.cells import Cells, Spelling
from cutplane.formats.limits import MAX_DIGITS
from cutplane.formats.rounding import floats_serve
from cutplane.model.arrays import Floats, Ints
from cutplane.model.limits import MAX_FLOAT_WEIGHT, MAX_WEIGHT
from cutplane.model.wording import shown
from cutplane.tables.words import is_number, parse_cell, parse_number

NO_NUMBER = "is not a number"


def numbers(cells: Cells, what: str = "weight") -> NDArray[Any]:
    """Finite numbers in a format that fixes their spelling: digits, a point and an exponent.

    They come as integers if all are whole, and else as floats, or as `Decimal` objects where
    floats would lose digits that were meant: see `rounding`.
    """
    values, spelling = cells.parsed
    cells.refuse(spelling & (Spelling.COMMA | Spelling.EMPTY | Spelling.TEXT) != 0, what, NO_NUMBER)
    return _exact(cells, values, spelling, ".", what)


def written_numbers(cells: Cells, what: str, mark: str, infinite: bool = False) -> NDArray[Any]:
    """Like `numbers`, with this decimal mark, and digit groups, currency signs, TRUE and FALSE."""
    values, spelling = cells.parsed
    other_mark = Spelling.COMMA if mark == "." else Spelling.POINT
    unusual = np.flatnonzero(spelling & (other_mark | Spelling.EMPTY | Spelling.TEXT))
    if not len(unusual):
        return _exact(cells, values, spelling, mark, what)
    texts, which = cells[unusual].labels()
    parsed = [parse_cell(text, mark) for text in texts]
    for k, (text, number) in enumerate(zip(texts, parsed, strict=True)):
        if number is None or (number.is_infinite() and not infinite):
            cells[unusual].refuse(which == k, what, _complaint(text, number, mark))
    values, spelling = values.copy(), spelling.copy()
    values[unusual] = np.array(parsed, float)[which]
    finite = np.array([bool(number and number.is_finite()) for number in parsed])
    spelling[unusual] = finite[which] * Spelling.LONG.value
    return _exact(cells, values, spelling, mark, what)


def decimal_mark(cells: Cells, delimiter: str) -> str:
    """The decimal mark that these cells show, by a number that reads in one way only.

    If all read in both ways, as 1,234 does, the delimiter decides where it can: a point is
    usual, and semicolons go with decimal commas.
    """
    usual, spelling = "," if delimiter == ";" else ".", cells.parsed[1]
    if usual == "." and not (spelling & (Spelling.COMMA | Spelling.TEXT)).any():
        return usual
    doubtful: dict[str, int] = {}
    for i in _first_of_each(cells, spelling & (Spelling.POINT | Spelling.COMMA | Spelling.TEXT)):
        text = cells.text(i)
        by_point, by_comma = parse_number(text, "."), parse_number(text, ",")
        if (by_point is None) != (by_comma is None):
            return "," if by_point is None else "."
        if by_point != by_comma:
            doubtful.setdefault("," if "," in text else ".", i)
    for mark, i in doubtful.items():
        doubt = f"in {shown(cells.text(i))}, the {mark!r} could mark decimals or thousands"
        if mark != usual:
            raise cells.error(i, f"{doubt}; give the decimal mark with --decimal . or --decimal ,")
        if mark == ",":
            cells.source.notes.append(f"{doubt}; it was read as decimals (see --decimal)")
    return usual


def integers_if_whole(values: Floats) -> NDArray[Any]:
    if np.abs(values).max(initial=0) <= MAX_WEIGHT and (values == np.floor(values)).all():
        return values.astype(np.int64)
    return values


def _first_of_each(cells: Cells, among: NDArray[Any]) -> Iterator[int]:
    """Where each distinct text first occurs. The first few come before the work of finding all."""
    chosen = np.flatnonzero(among)
    yield from chosen[:100].tolist()
    yield from chosen[np.unique(cells[chosen].labels()[1], return_index=True)[1]].tolist()


def _complaint(text: str, number: Decimal | None, mark: str) -> str:
    if number is not None:
        return "is not finite"
    other_mark = f" with {mark!r} as the decimal mark; --decimal sets the mark"
    return NO_NUMBER + other_mark * is_number(text)


def _exact(cells: Cells, values: Floats, spelling: Ints, mark: str, what: str) -> NDArray[Any]:
    """The plainest array that loses nothing. Only cells with many digits need a second look."""
    long = spelling & Spelling.LONG.value != 0
    if long.any():
        _check_range(cells[long], values[long], spelling[long], mark, what)
        fractional = long & (values != np.floor(values))
        parse = partial(parse_cell, mark=mark)
        scalable = _decimals_matter(cells[fractional], values[np.isfinite(values)], mark)
        if scalable or not floats_serve(cells, values, mark, parse):
            return np.array([parse(text) for text in cells.texts()], object)
    return integers_if_whole(values)


def _check_range(cells: Cells, values: Floats, spelling: Ints, mark: str, what: str) -> None:
    cells.refuse(cells.end - cells.start > MAX_DIGITS, what, f"has over {MAX_DIGITS:,} digits")
    cells.refuse(np.abs(values) > MAX_FLOAT_WEIGHT, what, f"is beyond {MAX_FLOAT_WEIGHT:.0e}")
    zeros = cells[(values == 0) & (spelling & Spelling.EXPONENT.value != 0)]
    texts, which = zeros.labels()
    absurd = np.array([parse_number(text, mark) is None for text in texts], bool)
    zeros.refuse(absurd[which], what, "has an exponent of over four digits")
    beyond = (spelling == Spelling.LONG) & (np.abs(values) >= MAX_WEIGHT)
    for i in np.flatnonzero(beyond & (np.abs(values) == MAX_WEIGHT)).tolist():  # or one more
        beyond[i] = abs(int(parse_number(cells.text(i), mark) or 0)) > MAX_WEIGHT
    cells.refuse(beyond, what, "is beyond 2^53, the limit for an integer")


def _decimals_matter(long: Cells, values: Floats, mark: str) -> bool:
    """Whether a long decimal is not its float, though the column scales into exact integers."""
    largest = Decimal(np.abs(values).max(initial=0))
    differs = False
    for i in range(len(long)):
        number = parse_number(long.text(i), mark)
        if number is None:
            return False
        places = max(0, -int(number.normalize().as_tuple().exponent))
        if largest.scaleb(places) > MAX_WEIGHT:
            return False
        differs |= places > 0 and len(number.normalize().as_tuple().digits) > 15
    return differs
