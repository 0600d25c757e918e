"""The lines of a VIPR file, and the rules by which one follows from others.

Every row is held as ≤, and a multiplier of a row is never negative. A row's ``sign`` turns it
into the sense that the file shows.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import IO, NamedTuple, TypeAlias

import numpy as np

from cutplane.model.arrays import BigInts, Ints, exact_dot, exact_product, locate, no_ints, sum_by
from cutplane.model.numbers.rationals import Exact, Rationals

BATCH = 1 << 16  # entries that are held before they are added up, or written
UPPER, LOWER = 0, 1  # the rows of the arrays in `Bounds`
SENSES = {1: "L", -1: "G"}


class Vector(NamedTuple):
    """Exact coefficients of some edges, which ascend."""

    edges: Ints
    values: Rationals

    def times(self, factor: Exact) -> Vector:
        """Return the vector with every coefficient multiplied by the factor."""
        numerators = exact_product(self.values.numerators, factor.numerator)
        denominator = self.values.denominator * factor.denominator
        return Vector(self.edges, Rationals(numerators, denominator))


ZERO = Vector(no_ints(), Rationals.zeros(0))


class Row(NamedTuple):
    """left·x ≤ rhs, which is ``sign`` times the file's line with this ``number``."""

    left: Vector
    rhs: Exact
    number: int
    sign: int = 1
    is_equation: bool = False

    @property
    def is_absurd(self) -> bool:
        """Whether it reads 0 ≤ a negative number."""
        return not len(self.left.edges) and self.rhs < 0


Terms: TypeAlias = Iterable[tuple[Row, Exact]]  # rows with their multipliers


@dataclass(frozen=True)
class Bounds:
    """Each edge's `UPPER` and `LOWER` bound, and the numbers of the lines that say so."""

    values: Ints
    lines: Ints

    def copy(self) -> Bounds:
        return Bounds(self.values.copy(), self.lines.copy())

    def narrow(self, side: int, edge: int, value: int, line: int) -> None:
        """Take a new bound on an edge, unless the present one is as tight."""
        present = self.values[side, edge]
        if value < present if side == UPPER else value > present:
            self.values[side, edge], self.lines[side, edge] = value, line

    def against(self, vector: Vector) -> tuple[Ints, Ints]:
        """Return the bounds at which vector·x is least, and their lines."""
        side = np.where(vector.values.numerators > 0, LOWER, UPPER)
        return self.values[side, vector.edges], self.lines[side, vector.edges]


class Combination:
    """The sum of rows times multipliers, times a common ``scale``.

    The rows are added up in batches, so the memory is that of the sum and not of the rows.

    Attributes:
        multipliers: Those of the file's lines, by their numbers, before the scale.
    """

    def __init__(self, terms: Terms, scale: Exact = 1) -> None:
        self.multipliers: dict[int, Exact] = {}
        self.scale, self.is_equation = scale, True
        rhs: Exact = 0
        parts, held = [ZERO], 0
        for row, factor in terms:
            if not factor:
                continue
            rhs += factor * row.rhs
            self.multipliers[row.number] = self.multipliers.get(row.number, 0) + row.sign * factor
            self.is_equation &= row.is_equation
            parts.append(row.left if factor == 1 else row.left.times(factor))
            if (held := held + len(row.left.edges)) > max(BATCH, len(parts[0].edges)):
                parts, held = [added(parts)], 0
        self.left, self.rhs = added(parts).times(scale), rhs * scale


class _Entry(NamedTuple):
    """An edge of a row with whole coefficients, and the bound at which it adds least."""

    edge: int
    coefficient: int
    bound: int
    line: int


class Derivations:
    """Writes the derived lines, whose numbers begin at ``first``, and returns them as rows.

    The ``objective`` is in maximising form. It is ``sign`` times that of the file.
    """

    def __init__(self, file: IO[str], first: int, objective: Vector, sign: int) -> None:
        self.file, self.objective, self.sign = file, objective, sign
        self.first, self.count = first, 0

    def linear(self, name: str, total: Combination, left: Vector, bounds: Bounds) -> Row:
        """Return a row with this left side, from a combination and the bounds that it lacks."""
        return self._derive(name, "lin", total, left, bounds)

    def rounded(self, name: str, total: Combination, left: Vector, bounds: Bounds) -> Row:
        """Return the row of `linear` with its side rounded down. ``left`` must be whole."""
        return self._derive(name, "rnd", total, left, bounds)

    def branches(self, left: Vector, at: int) -> tuple[Row, Row]:
        """Return the assumptions left·x ≤ at and left·x ≥ at + 1. ``left`` must be whole."""
        down = self._begin("down", left, at, 1)
        self.file.write(" { asm } -1\n")
        up = self._begin("up", left.times(-1), -at - 1, -1)
        self.file.write(" { asm } -1\n")
        return down, up

    def unsplit(self, branches: Sequence[Row], proved: Sequence[Row]) -> Row:
        """Return the weaker of two rows, each of which was proved under one of the `branches`."""
        weaker = max(proved, key=lambda row: (not row.is_absurd, row.rhs))
        row = self._begin("joined", weaker.left, weaker.rhs, weaker.sign)
        pairs = (f"{a.number} {b.number}" for a, b in zip(proved, branches, strict=True))
        self.file.write(f" {{ uns {' '.join(pairs)} }} -1\n")
        return row

    def contradiction(self, edge: int, bounds: Bounds) -> Row:
        """Return the absurd row that follows if an edge's lower bound is above its upper one."""
        most, line = int(bounds.values[UPPER, edge]), int(bounds.lines[UPPER, edge])
        upper = Row(single(edge), most, line)
        return self.linear("empty", Combination([(upper, 1)]), ZERO, bounds)

    def propagate(
        self, total: Combination, bounds: Bounds, among: Ints | None = None
    ) -> Row | None:
        """Narrow the bounds, of all edges or of those ``among``, to what a combination allows.

        Returns an absurd row if it allows nothing. Bounding each of k edges straight from the row
        would write the row k times. Halving it again and again takes O(k log k) entries instead.
        """
        edges, values = total.left
        at_bound, lines = bounds.against(total.left)
        slack = total.rhs * values.denominator - exact_dot(values.numerators, at_bound)
        if slack < 0:
            return self.linear("empty", total, ZERO, bounds)
        reach = math.floor(slack) // np.abs(values.numerators).astype(object)
        narrows = reach < bounds.values[UPPER, edges] - bounds.values[LOWER, edges]
        if among is not None:
            narrows &= locate(among, edges)[1]
        if narrows.any():
            row = self.linear("part", total, Vector(edges[narrows], values[narrows]), bounds)
            whole = row.left.times(values.denominator)
            row = self.rounded("part", Combination([(row, values.denominator)]), whole, bounds)
            columns = (each.tolist() for each in (edges, values.numerators, at_bound, lines))
            entries = list(map(_Entry._make, compress(zip(*columns, strict=True), narrows)))
            self._halve(row.number, int(row.rhs), entries, bounds)
        return None

    def _halve(self, line: int, rhs: int, entries: list[_Entry], bounds: Bounds) -> None:
        """Bound each edge of the line Σ coefficient·x ≤ rhs, by leaving out half at a time."""
        if len(entries) == 1:
            edge, coefficient, *_ = entries[0]
            sign, side = (1, UPPER) if coefficient > 0 else (-1, LOWER)
            value, factor = sign * (rhs // abs(coefficient)), _text(sign, abs(coefficient))
            text = f"{SENSES[sign]} {value} 1 {edge} 1 {{ rnd 1 {line} {factor} }} -1\n"
            bounds.narrow(side, edge, value, self._line("bound", text))
            return
        halves = entries[: len(entries) // 2], entries[len(entries) // 2 :]
        for kept, dropped in halves, halves[::-1]:
            rest = rhs - sum(each.coefficient * each.bound for each in dropped)
            left = " ".join(f"{each.edge} {each.coefficient}" for each in kept)
            reason = " ".join(f"{each.line} {-each.coefficient}" for each in dropped)
            lines = f"{len(dropped) + 1} {line} 1 {reason}"
            text = f"L {rest} {len(kept)} {left} {{ lin {lines} }} -1\n"
            self._halve(self._line("part", text), rest, kept, bounds)

    def _derive(
        self, name: str, rule: str, total: Combination, left: Vector, bounds: Bounds
    ) -> Row:
        excess = added([total.left, left.times(-1)])
        if rule == "rnd" and total.is_equation and not len(excess.edges):
            # Only an inequality can be rounded, so the equation is first weakened to one.
            total = Combination([(self.linear(name, total, left, bounds), 1)])
        at_bound, lines = bounds.against(excess)
        rhs = total.rhs - excess.values.dot(Rationals(at_bound))
        sign = self.sign if left is self.objective else 1
        row = self._begin(name, left, math.floor(rhs) if rule == "rnd" else rhs, sign)
        self.file.write(f" {{ {rule} {len(total.multipliers) + len(lines)}")
        texts = {each: str(sign * each * total.scale) for each in set(total.multipliers.values())}
        self.file.writelines(f" {at} {texts[each]}" for at, each in total.multipliers.items())
        write_entries(self.file, lines, excess.times(-sign).values)
        self.file.write(" } -1\n")
        return row

    def _begin(self, name: str, left: Vector, rhs: Exact, sign: int) -> Row:
        """Write a line up to its reason."""
        number = self._line(name, f"{SENSES[sign]} {sign * rhs} ")
        if left is self.objective and sign == self.sign:
            self.file.write("OBJ")
        else:
            write_vector(self.file, left.times(sign))
        return Row(left, rhs, number, sign)

    def _line(self, name: str, text: str) -> int:
        number, self.count = self.first + self.count, self.count + 1
        self.file.write(f"{name}_{number} {text}")
        return number


def single(edge: int) -> Vector:
    """Return the vector of one edge's count."""
    return Vector(np.array([edge], np.int64), Rationals(np.ones(1, np.int64)))


def nonzero(edges: Ints, numerators: BigInts, denominator: int = 1) -> Vector:
    """Return the vector of these coefficients, without those that are 0."""
    kept = numerators != 0
    return Vector(edges[kept], Rationals(numerators[kept], denominator))


def added(vectors: Sequence[Vector]) -> Vector:
    """Return the sum of one or more vectors."""
    denominator = math.lcm(*(each.values.denominator for each in vectors))
    edges, group = np.unique(np.concatenate([each.edges for each in vectors]), return_inverse=True)
    numerators = np.concatenate([each.values.over(denominator) for each in vectors])
    return nonzero(edges, sum_by(group, numerators, len(edges)), denominator)


def write_vector(file: IO[str], vector: Vector) -> None:
    """Write the number of a vector's entries, and then each edge with its coefficient."""
    file.write(str(len(vector.edges)))
    write_entries(file, *vector)


def write_entries(file: IO[str], indices: Ints, values: Rationals) -> None:
    """Write each index with its value, after a space."""
    for start in range(0, len(indices), BATCH):
        batch = slice(start, start + BATCH)
        numerators = values.numerators[batch].tolist()
        texts = {each: _text(each, values.denominator) for each in set(numerators)}
        entries = map(" {} {}".format, indices[batch].tolist(), map(texts.get, numerators))
        file.write("".join(entries))


def _text(numerator: int, denominator: int) -> str:
    """Return a fraction in lowest terms, which is the only form that GMP computes with."""
    divisor = math.gcd(numerator, denominator)
    above = str(numerator // divisor)
    return above if divisor == denominator else f"{above}/{denominator // divisor}"
