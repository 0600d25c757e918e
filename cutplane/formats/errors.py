"""Errors that say where in a file the fault is."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

from cutplane.model.errors import InputError
from cutplane.model.wording import counted as counted
from cutplane.model.wording import listed as listed
from cutplane.model.wording import shown as shown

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
