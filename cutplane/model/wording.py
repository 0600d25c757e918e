"""Helpers for the text of errors, notes and warnings."""

import re
import sys
import warnings
from collections.abc import Iterable
from itertools import islice

_INNER = ("cutplane.", "contextlib")  # the modules that a warning does not point at
KEYWORDS = {
    "--bipartite": "bipartite=True",
    "--no-bipartite": "bipartite=False",
    "--capacity": "capacity=",
    "--columns": "columns= for a file, or select them from a frame",
    "--duplicates": "duplicates=",
    "--metric": "metric=",
}


def shown(value: object, width: int = 40) -> str:
    """Return a value from a file, fit for a message: quoted, escaped and short."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def listed(items: Iterable[str], last: str = "and", most: int = 12) -> str:
    """Return items as a sentence lists them.

    >>> listed("abc", "or"), listed("abc", most=2)
    ('a, b or c', 'a, b and more')
    """
    words = list(islice(items, most + 1))
    if len(words) > most:
        words[-1] = "more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(number: int, noun: str, plural: str = "") -> str:
    """Return a number with its noun.

    >>> counted(1, "edge"), counted(1200, "vertex", "vertices")
    ('1 edge', '1,200 vertices')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def with_keywords(message: str) -> str:
    """Return a message that names command-line options, with their spelling in Python added.

    >>> with_keywords("say --no-bipartite")
    'say --no-bipartite (in Python: bipartite=False)'
    """
    flags = dict.fromkeys(re.findall(r"--[a-z-]+", message))
    keywords = ", ".join(KEYWORDS[flag] for flag in flags if flag in KEYWORDS)
    return f"{message} (in Python: {keywords})" if keywords else message


def warn(message: str) -> None:
    """Issue a `UserWarning` that points at the first calling line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_INNER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)
