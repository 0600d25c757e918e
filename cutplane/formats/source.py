"""The one place where a file's bytes become text: unpacked, decoded, with plain line ends."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import IO, NamedTuple

from cutplane.formats.errors import FileError, FilePath, blaming
from cutplane.formats.limits import FREE_EXPANSION_BYTES, MAX_EXPANSION, MAX_FILE_BYTES
from cutplane.model.errors import InputError
from cutplane.model.wording import listed, shown

BYTE_ORDER_MARKS = {  # UTF-32's come first: one of them begins like one of UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]+)""")
OTHER_BINARIES = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    b"PK\x03\x04": "a zip archive or workbook, where text was expected",
    b"BZh91AY": "compressed by bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed by xz; unpack it, or use gzip",
    b"%PDF-": "a PDF document, where text was expected",
}
CHUNK = 1 << 24
DOUBLE_BYTE_PAGES = ("gbk", "cp932", "big5", "cp949", "euc-jp")


class Gap(NamedTuple):
    """A block of a sheet's cells whose values are not in its text. Columns count from 0."""

    lines: range
    columns: range
    cause: str
    merged: bool


@dataclass(frozen=True, eq=False)
class Source:
    """A file's text, as UTF-8 with ``\\n`` line ends.

    ``notes`` collects what a user should know of how it was read. If the file is a workbook,
    the text is that of one ``sheet``, but for its ``gaps``.
    """

    path: str
    data: bytes
    notes: list[str] = field(default_factory=list)
    sheet: str | None = None
    gaps: tuple[Gap, ...] = ()

    @property
    def text(self) -> str:
        return self.data.decode()

    @property
    def suffix(self) -> str:
        """The file name's extension in lower case, not counting ``.gz``."""
        return PurePath(self.path.lower().removesuffix(".gz")).suffix

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def error(self, cause: str, line: int | None = None) -> FileError:
        return FileError(self.path, cause, line)


def load(path: FilePath, encoding: str | None = None) -> Source:
    """Read a text file, which may be gzipped."""
    return decode(path, load_bytes(path), encoding)


def load_bytes(path: FilePath) -> bytes:
    """Read a file or a pipe, and unpack it if it is gzipped."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {shown(path)}")
    with blaming(path):
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size <= MAX_FILE_BYTES:
                raw = (
                    file.read()
                    if os.path.isfile(path)
                    else _read_at_most(file, lambda: MAX_FILE_BYTES)
                )
        if size > MAX_FILE_BYTES or raw is None:
            raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES:,} bytes")
        return _gunzip(raw) if raw.startswith(b"\x1f\x8b") else raw


def unpacked_limit(packed_size: int) -> int:
    return min(MAX_FILE_BYTES, max(FREE_EXPANSION_BYTES, MAX_EXPANSION * packed_size))


def decode(path: FilePath, raw: bytes, encoding: str | None = None) -> Source:
    """Text in the encoding that the file marks, else the given one, else UTF-8 or Windows-1252."""
    notes: list[str] = []
    with blaming(path):
        for magic, kind in OTHER_BINARIES.items():
            if raw.startswith(magic):
                raise InputError(f"the file is {kind}")
        encoding = _marked_encoding(raw) or encoding or _evident_encoding(raw)
        if encoding is None and not _decodes(raw, "utf-8"):
            encoding = "cp1252"
            notes.append(_code_page_note(path, raw))
        data = raw if encoding is None else _transcode(path, raw, encoding)
        source = Source(os.fspath(path), _tidy(data), notes)
    if len(source.data) > MAX_FILE_BYTES:
        raise source.error(f"the text is larger than the limit of {MAX_FILE_BYTES:,} bytes")
    if (nul := source.data.find(b"\0")) >= 0:
        raise source.error("there is a NUL byte, so this is not a text file", source.line_at(nul))
    if not source.data or source.data.isspace():
        raise source.error("the file is empty")
    return source


def _read_at_most(file: IO[bytes] | gzip.GzipFile, limit: Callable[[], int]) -> bytes | None:
    buffer = io.BytesIO()
    while chunk := file.read(CHUNK):
        buffer.write(chunk)
        if buffer.tell() > limit():
            return None
    return buffer.getvalue()


def _gunzip(packed: bytes) -> bytes:
    """The limit grows with the packed bytes used so far, so a bomb shows at its start."""
    stream = io.BytesIO(packed)
    try:
        raw = _read_at_most(gzip.GzipFile(fileobj=stream), lambda: unpacked_limit(stream.tell()))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}") from error
    if raw is None:
        raise InputError(
            f"it unpacks to more than {MAX_EXPANSION} times its size, "
            f"or more than {MAX_FILE_BYTES:,} bytes, which are the limits"
        )
    return raw


def _marked_encoding(raw: bytes) -> str | None:
    return next((name for mark, name in BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)


def _evident_encoding(raw: bytes) -> str | None:
    """UTF-16 shows in the zero half of each ASCII character, and XML may declare an encoding."""
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(raw[:2000]) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = XML_DECLARATION.match(raw)
    return declared[1].decode() if declared and b"utf-16" not in declared[1].lower() else None


def _decodes(raw: bytes, encoding: str) -> bool:
    try:
        return raw.isascii() or bool(raw.decode(encoding))
    except UnicodeDecodeError:
        return False


def _code_page_note(path: FilePath, raw: bytes) -> str:
    """Windows-1252 is only a guess, so show what it makes of a word. A mixture is refused."""
    text = raw.decode(errors="surrogateescape")
    stray = re.search(r"[\udc80-\udcff]", text)
    at = stray.start() if stray else 0
    if re.search(r"[^\0-\x7f\udc80-\udcff]", text):
        cause = "this line is not UTF-8, though others seem to be; mend it, or give --encoding"
        # In other code pages, some pairs of bytes are UTF-8 by chance.
        if re.search(r"[\udc81-\udc9f]|[^\0-\x7f][\udc80-\udcff]|[\udc80-\udcff][^\0-\x7f]", text):
            pages = listed((page for page in DOUBLE_BYTE_PAGES if _decodes(raw, page)), "or")
            cause = "the text is not UTF-8; name its encoding with --encoding"
            cause += f", which could be {pages}" if pages else ""
        raise FileError(path, cause, _lines_in(text[:at].encode()))
    word = re.split(rb"[\s,;]", raw[at : at + 12])[0].decode("cp1252", "replace")
    return f"not UTF-8, so read as Windows-1252, as in {word!r}; --encoding names another code page"


def _lines_in(raw: bytes) -> int:
    return len((raw + b".").splitlines())


def _transcode(path: FilePath, raw: bytes, encoding: str) -> bytes:
    try:
        return raw.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = _lines_in(raw[: error.start])
        cause = f"the text is not valid {encoding}; name its encoding with --encoding"
        raise FileError(path, cause, None if b"\0" in raw else line) from error
    except (LookupError, ValueError) as error:
        raise InputError(f"{shown(encoding)} is not a known text encoding") from error


def _tidy(data: bytes) -> bytes:
    """Drop byte-order marks, which joined files have on any line, and DOS's end-of-file mark."""
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")
    return data.rstrip(b"\x1a")
