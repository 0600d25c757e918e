"""The text of ``--constraint``, which is matched against one pattern and never evaluated."""

import re
from decimal import Decimal

from cutplane.model.errors import InputError

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
RELATION = r"<=|>=|==|=|≤|≥"
CONSTRAINT = re.compile(
    rf"""(?: (?P<left>{NUMBER}) \s* (?P<before>{RELATION}) )?
         (?P<column> \s* (?: "[^"]*" | '[^']*' | `[^`]*` ) \s* | [^<>=≤≥]*[^<>=≤≥!] )
         (?: (?P<after>{RELATION}) \s* (?P<right>{NUMBER}) )?""",
    re.VERBOSE,
)
# The sides that `COLUMN relation NUMBER` sets, by the relation's first character.
SIDES = {"<": ["at_most"], "≤": ["at_most"], ">": ["at_least"], "≥": ["at_least"]}
SIDES["="] = ["at_least", "at_most"]
OPPOSITE = {"at_most": "at_least", "at_least": "at_most"}


def column_and_sides(text: str) -> tuple[str, dict[str, Decimal]]:
    """Return the column that a text names, and its sides as `Constraint` takes them.

    >>> column_and_sides("2 <= 'lab hours' <= 7.5")
    ('lab hours', {'at_least': Decimal('2'), 'at_most': Decimal('7.5')})
    """
    match = CONSTRAINT.fullmatch(text.strip())
    if not (match and match["column"].strip() and (match["left"] or match["right"])):
        is_strict = re.search("[<>](?!=)|!=", text)
        raise InputError(
            "only <=, >= and == can compare; " * bool(is_strict)
            + 'write one column and plain numbers, as in "hours <= 500" or "2 <= hours <= 7.5"'
        )
    sides = []
    if match["left"]:
        sides += [(OPPOSITE[side], Decimal(match["left"])) for side in SIDES[match["before"][0]]]
    if match["right"]:
        sides += [(side, Decimal(match["right"])) for side in SIDES[match["after"][0]]]
    if len(dict(sides)) < len(sides):
        raise InputError('a range needs one lower and one upper side, as in "2 <= hours <= 7.5"')
    column = match["column"].strip()
    is_quoted = len(column) > 1 and column[0] == column[-1] in "\"'`"
    return column[1:-1] if is_quoted else column, dict(sides)
