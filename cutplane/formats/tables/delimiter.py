"""Finding the character that separates a table's columns."""

import re
from collections import Counter

from cutplane.formats.source import Source
from cutplane.tables.words import is_number

SAMPLE_BYTES = 1 << 20
SAMPLE_LINES = 200
CANDIDATES = "\t;,|"  # in a tie the earlier wins: decimal commas go with the first two


def find_delimiter(source: Source, comments: str = "#%") -> str:
    """The delimiter that splits most lines alike, or a space for runs of blanks."""
    lines = _sample(source, comments)
    if lines and (declared := re.fullmatch(r"sep=([\t;,|])\s*", lines[0], re.IGNORECASE)):
        return declared[1]
    agreeing = {mark: _agreeing_lines(lines, mark) for mark in CANDIDATES}
    best = max(CANDIDATES, key=lambda mark: (agreeing[mark], _frees_a_number(lines, mark)))
    if 2 * agreeing[best] < len(lines) and not (lines and best in lines[-1].strip()):
        return " "
    words = [line.split() for line in lines if best in line]
    if best == "\t" and all(len(row) > 2 and all(map(is_number, row)) for row in words):
        mixed = any(" " in cell.strip() for line in lines[-20:] for cell in line.split("\t"))
        return " " if mixed and len({len(row) for row in words}) == 1 else best
    if best == "," and all(_has_decimal_comma_alone(row) for row in words):
        if len(words) == len(lines):
            cause = "the commas could separate columns or mark decimals"
            raise source.error(f"{cause}; say --delimiter , or --delimiter space")
        return " "
    return best


def _sample(source: Source, comments: str) -> list[str]:
    """The first lines that hold something, with quoted text and tabs used as padding taken out."""
    text = source.data[:SAMPLE_BYTES].decode(errors="ignore")
    lines = [
        line for line in text.split("\n", 5 * SAMPLE_LINES)[: 5 * SAMPLE_LINES] if line.strip()
    ]
    content = [line for line in lines if line.lstrip()[0] not in comments] or lines
    text = re.sub(r'"[^"]*"', "quoted", "\n".join(content[:SAMPLE_LINES]))
    return re.sub(r"([;,|])[ \t]+", r"\1 ", text).split("\n")


def _agreeing_lines(lines: list[str], mark: str) -> int:
    """Return how many lines have the mark equally often. A tab at an end may be padding or not."""
    counts = Counter(line.strip().count(mark) for line in lines)
    counts |= Counter(line.count(mark) for line in lines if mark in line.strip())
    return max((times for count, times in counts.items() if count), default=0)


def _frees_a_number(lines: list[str], mark: str) -> bool:
    """In ``Lee, K.|Wu, J.|5`` both marks occur evenly, but only the bar sets the 5 apart."""
    return any(is_number(cell.strip()) for line in lines[-1:] for cell in line.split(mark)[-100:])


def _has_decimal_comma_alone(words: list[str]) -> bool:
    """Whether a line is like ``a b 1,5``."""
    return len(words) > 2 and "," not in "".join(words[:2]) and is_number(words[-1])
