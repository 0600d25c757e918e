"""Writing files whole or not at all, and keeping text harmless in a spreadsheet.

Every file that a user asks for is written through `writing`, or `replacing` if a library writes it.
"""

import csv
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from numbers import Number
from pathlib import Path
from typing import IO
from zlib import crc32

from cutplane.formats.errors import FileError, FilePath, blaming

FORMULA_STARTS = tuple("=+-@＝＋－＠")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of ``path`` if the block ends well."""
    check_writable(path)
    with blaming(path):
        if Path(path).exists() and not Path(path).is_file():  # a pipe or device is not replaced
            yield Path(path)
            return
        target = Path(os.path.realpath(path))
        with _scratch_beside(target) as scratch:
            if target.exists():  # before anything is in it that others may not read
                shutil.copymode(target, scratch)
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(target)


@contextmanager
def _scratch_beside(target: Path) -> Iterator[Path]:
    """Yield an empty file in the target's folder, and remove it if the block fails.

    Each target has one usual scratch file, which its writer keeps locked. So one that a killed
    process leaves is taken over by the next write, and they never pile up. While it is locked, or
    on a system without locks, the name is random.
    """
    scratch = target.with_name(f".{crc32(os.fsencode(target.name)):08x}.part{target.suffix}")
    with ExitStack() as stack:
        if not _claim(scratch, stack):
            scratch = target.with_name(f".{secrets.token_hex(8)}.part{target.suffix}")
            scratch.touch(exist_ok=False)
        try:
            yield scratch
        except BaseException:
            scratch.unlink(missing_ok=True)
            raise


def _claim(scratch: Path, stack: ExitStack) -> bool:
    """Make this an empty file of ours, locked until the stack closes, and say if that worked."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        file = os.open(scratch, os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW, 0o666)
        stack.callback(os.close, file)
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if not isinstance(error, BlockingIOError):  # a file system without locks
                scratch.unlink()
            return False
        # Its last writer may have renamed it before letting go.
        found = os.fstat(file)
        if not os.path.samestat(found, scratch.lstat()) or (found.st_uid, found.st_nlink) != (
            os.geteuid(),
            1,
        ):
            return False
        os.ftruncate(file, 0)
    except OSError:
        return False
    return True


@contextmanager
def writing(path: FilePath, encoding: str = "utf-8") -> Iterator[IO[str]]:
    """Like ``open(path, "w")``, but a failure leaves what was there before."""
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding=encoding, errors="backslashreplace", newline="") as file,
    ):
        yield file


def check_writable(path: FilePath) -> None:
    """Refuse a path that cannot be written, so that a long run can find out before it starts."""
    target = Path(path)
    with blaming(path):
        if target.is_dir():
            raise FileError(path, "this is a folder; name a file in it")
        if not target.parent.is_dir():
            raise FileError(path, "its folder does not exist")
        if not os.access(target if target.exists() else target.parent, os.W_OK):
            raise FileError(path, "there is no permission to write it")


def check_apart(path: FilePath, inputs: Iterable[FilePath | None]) -> None:
    """Refuse to write over a file that is being read."""
    for other in filter(None, inputs):
        if os.path.isfile(other) and os.path.isfile(path) and os.path.samefile(path, other):
            raise FileError(path, "this is an input file, which would be lost; name another")


def write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table in which no text can run as a formula."""
    with writing(path) as file:
        writer = csv.writer(file)
        writer.writerow(map(inert, header))
        writer.writerows(map(inert, row) for row in rows)


def inert(value: object) -> object:
    """Return a cell that a spreadsheet will not run: what starts like a formula gains a ``'``.

    >>> inert("=1+1"), inert("-x"), inert(-1), inert("Ann")
    ("'=1+1", "'-x", -1, 'Ann')
    """
    if value is None or isinstance(value, Number):
        return value
    text = str(value)
    risky = text.lstrip().startswith(FORMULA_STARTS) or text.startswith(("\t", "\r", "\n"))
    return f"'{text}" if risky else text
