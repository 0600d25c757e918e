"""DIMACS files: ``p edge`` graphs and ``p asn`` assignment problems."""

from dataclasses import dataclass

import numpy as np

from cutplane.formats.cells import Rows, split
from cutplane.formats.numbered import expect_count, numbered_edges, sizes
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.source import Source
from cutplane.model.arrays import Ints
from cutplane.model.problems.problem import Problem
from cutplane.model.wording import counted, listed, shown

OTHER_COMMANDS = {"min": "`cutplane flow`", "max": "`cutplane flow`"}
SYNONYMS = {"edges": "edge", "col": "edge"}


@dataclass(frozen=True, eq=False)
class DimacsFile:
    """What the line ``p kind n m`` says, and the lines below it with their one-letter tags."""

    kind: str
    n: int
    m: int
    header: Rows
    body: Rows
    tags: Ints

    def lines(self, tag: str) -> Rows:
        tagged = self.tags == ord(tag)
        return self.body if tagged.all() else self.body[tagged]

    def expect_tags(self, allowed: str) -> None:
        unknown = np.ones(len(self.tags), bool)
        for tag in allowed:
            unknown &= self.tags != ord(tag)
        if unknown.any():
            i = int(unknown.argmax())
            tags, found = listed("c" + allowed, "or"), shown(self.body.row(i).text(0))
            raise self.body.error(i, f"lines of 'p {self.kind}' begin with {tags}, not {found}")

    def edge_lines(self, tag: str) -> Rows:
        lines = self.lines(tag)
        expect_count(self.header, self.m, len(lines), "edge")
        return lines


def parse_dimacs(source: Source, kinds: tuple[str, ...]) -> DimacsFile:
    rows = split(source, comments="cC#%")
    if not len(rows):
        raise source.error("there is no line 'p edge VERTICES EDGES', only comments")
    header, tags = rows[:1], rows.initials()
    if tags[0] != ord("p") or header.width[0] != 4:
        raise rows.error(0, f"expected the line 'p {kinds[0]} VERTICES EDGES'")
    kind = rows.row(0).text(1).lower()
    if (kind := SYNONYMS.get(kind, kind)) not in kinds:
        advice = f"; {OTHER_COMMANDS[kind]} reads it" if kind in OTHER_COMMANDS else ""
        raise rows.error(0, f"the problem is {shown(kind)}, not {listed(kinds, 'or')}{advice}")
    return DimacsFile(kind, *sizes(rows.row(0)[2:]), header, rows[1:], tags[1:])


def read_dimacs(source: Source, options: ReadOptions) -> Found:
    file = parse_dimacs(source, ("edge", "asn"))
    tag = "e" if file.kind == "edge" else "a"
    file.expect_tags("endvx" if file.kind == "edge" else "na")
    lines = file.edge_lines(tag)
    lines.expect_width(3, 4, f"'{tag} U V' or '{tag} U V WEIGHT'")
    tail, head, weights = numbered_edges(lines, range(1, file.n + 1), column=1)
    if file.kind == "asn":
        _check_sides(file, lines, tail, head)
    elif skipped := [shown(tag) for tag in "ndvx" if (file.tags == ord(tag)).any()]:
        source.notes.append(
            f"lines that begin with {listed(skipped, 'or')} were skipped: only 'e' lines give "
            "edges and weights, and --b gives degree bounds"
        )
    if 0 < (bare := int((lines.width == 3).sum())) < len(lines):
        source.notes.append(f"{counted(bare, 'edge')} without a weight got weight 1")
    problem = Problem.from_indices(range(1, file.n + 1), tail, head, weights)
    return Found(problem, f"DIMACS {file.kind}" + (", unit weights" if bare == len(lines) else ""))


def _check_sides(file: DimacsFile, arcs: Rows, tail: Ints, head: Ints) -> None:
    """The ``n`` lines list one side, and each arc must join it to the other."""
    nodes = file.lines("n")
    nodes.expect_width(2, 2, "'n VERTEX'")
    is_source = np.zeros(file.n, bool)
    is_source[nodes.columns(1).integers("vertex", 1, file.n) - 1] = True
    if (within := is_source[tail] == is_source[head]).any():
        cause = "this arc does not join a vertex that has an 'n' line to one that has none"
        raise arcs.error(int(within.argmax()), cause)
