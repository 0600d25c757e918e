"""Errors that say where in a file the fault is."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeAlias

from cutplane.model.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]


class FileError(InputError):
    """Bad input in the file at ``path``, and on ``line`` if one line is to blame."""

    def __init__(self, path: FilePath, cause: str, line: int | None = None) -> None:
        super().__init__(path, cause, line)
        self.path = os.fspath(path)
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        where = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{where}: {self.cause}"


@contextmanager
def blaming(path: FilePath) -> Iterator[None]:
    """Name the file in any input or system error that does not name one yet."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise FileError(path, str(error)) from error
    except OSError as error:
        raise FileError(path, error.strerror or str(error)) from error
    except MemoryError:
        raise FileError(path, "there is not enough memory for this file") from None


def shown(value: object, width: int = 40) -> str:
    """A value from a file, fit for a message: quoted, escaped and short."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def listed(items: Iterable[str], last: str = "and", most: int = 12) -> str:
    """Items as a sentence lists them.

    >>> listed("abc", "or"), listed("abc", most=2)
    ('a, b or c', 'a, b and more')
    """
    words = list(islice(items, most + 1))
    if len(words) > most:
        words[-1] = "more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun.

    >>> counted(1, "edge"), counted(1200, "vertex", "vertices")
    ('1 edge', '1,200 vertices')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
