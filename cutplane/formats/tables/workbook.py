"""Excel workbooks, a sheet of which is read as the CSV file that it would be saved as."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from cutplane.formats.errors import FilePath, blaming
from cutplane.formats.limits import MAX_SHEET_BYTES, MAX_SHEET_ROWS
from cutplane.formats.options import ReadOptions
from cutplane.formats.source import Gap, Source, decode, load_bytes, unpacked_limit
from cutplane.model.errors import InputError
from cutplane.model.wording import listed, shown
from cutplane.tables.words import mostly_numbers

MENTION = re.compile(rb"<(\w+:)?(f|mergeCell)[\s/>]")
RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"


def load_text_or_sheet(path: FilePath, options: ReadOptions) -> Source:
    """The text of a file, whatever its name says; for a workbook, one sheet as CSV."""
    raw = load_bytes(path)
    if raw.startswith(b"PK\x03\x04"):
        with blaming(path):
            return _load_sheet(path, raw, options.sheet)
    source = decode(path, raw, options.encoding)
    if options.sheet is not None:
        raise source.error("--sheet applies to workbooks only, and this is a text file")
    return source


def _load_sheet(path: FilePath, raw: bytes, wanted: str | None) -> Source:
    try:
        import openpyxl
    except ImportError:
        raise InputError("reading a workbook needs: pip install 'cutplane[xlsx]'") from None
    try:
        _check_size(raw)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            name, text, gaps = _first_table(_candidates(book, wanted), _is_stale(raw))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile and the XML parser raise
        raise InputError(f"this is not an .xlsx workbook that can be read: {error}") from error
    others = [other for other in book.sheetnames if other != name and wanted is None]
    notes = [f"--sheet chooses another sheet: {listed(map(shown, others), 'or')}"] if others else []
    return Source(os.fspath(path), text.encode(errors="replace"), notes, name, gaps)


def _check_size(raw: bytes) -> None:
    limit = min(unpacked_limit(len(raw)), MAX_SHEET_BYTES)
    if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > limit:
        raise InputError(f"it unpacks to more than {limit:,} bytes, the limit for its size")


def _is_stale(raw: bytes) -> bool:
    """Programs that write formulas but cannot work them out ask for that to be done on opening."""
    archive = zipfile.ZipFile(io.BytesIO(raw))
    books = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb'fullCalcOnLoad="(1|true)"', book) for book in books)


def _candidates(book: Any, wanted: str | None) -> list[Any]:
    if wanted is None:
        return sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    found = [sheet for sheet in book.worksheets if sheet.title.casefold() == wanted.casefold()]
    if not found:
        names = listed(map(shown, book.sheetnames))
        raise InputError(f"there is no sheet {shown(wanted)}; the sheets are {names}")
    return found


def _first_table(sheets: list[Any], stale: bool) -> tuple[str, str, tuple[Gap, ...]]:
    """The first sheet that is more than a column of remarks."""
    for sheet in sheets:
        text = _as_csv(sheet)
        with sheet._get_source() as xml:  # openpyxl's streaming reader tells of neither kind of gap
            gaps = tuple(_find_gaps(xml.read(), stale))
        if _holds_table(text):
            return sheet.title, text, gaps
        if len(formulas := [gap for gap in gaps if not gap.merged]) > 1:
            raise InputError(f"in sheet {shown(sheet.title)}, {formulas[0].cause}")
    raise InputError(f"there is no table in {listed(shown(sheet.title) for sheet in sheets)}")


def _holds_table(text: str) -> bool:
    """Return whether a sheet's text has a row of several cells, or is a column of numbers."""
    if any(sum(map(bool, row)) > 1 for row in csv.reader(io.StringIO(text))):
        return True
    cells = text.replace(",", " ").split()
    return len(cells) > 2 and mostly_numbers(cells)


def _as_csv(sheet: Any) -> str:
    """One line for each row, so that a line in a message is the row in the sheet."""
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number > MAX_SHEET_ROWS or text.tell() > MAX_SHEET_BYTES:
            raise InputError(
                f"the sheet has over {MAX_SHEET_ROWS:,} rows or {MAX_SHEET_BYTES:,} bytes"
            )
        writer.writerow(map(_as_text, row))
    return text.getvalue()


def _as_text(value: object) -> str:
    if isinstance(value, float):  # a spreadsheet keeps 15 digits; the rest is rounding noise
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e16 else f"{value:.15g}"
    return "" if value is None else " ".join(str(value).splitlines())


def _find_gaps(xml: bytes, stale: bool) -> Iterator[Gap]:
    """Yield the cells that read as empty but are merged, or hold a formula never worked out.

    In a ``stale`` workbook, 0 stands in for a formula's value.
    """
    from openpyxl.utils import get_column_letter, range_boundaries

    if not MENTION.search(xml):
        return
    line = 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}mergeCell"):
            left, top, right, bottom = range_boundaries(name := element.attrib["ref"])
            cause = f"the cells {name} are merged; unmerge them and fill in each"
            yield Gap(range(top, bottom + 1), range(left - 1, right), cause, merged=True)
        elif element.tag.endswith("}row"):
            line, column = int(element.get("r", line + 1)), 0
            for cell in element:
                column = range_boundaries(cell.attrib["r"])[0] if "r" in cell.attrib else column + 1
                if _lacks_value(cell, stale):
                    name = f"{get_column_letter(column)}{line}"
                    cause = f"cell {name} holds a formula with no stored value; {RECALCULATE}"
                    yield Gap(range(line, line + 1), range(column - 1, column), cause, merged=False)
            element.clear()


def _lacks_value(cell: Element, stale: bool) -> bool:
    if cell.find("{*}f") is None:
        return False
    value = cell.findtext("{*}v")
    is_empty_text = value == "" and cell.get("t") == "str"
    return (not value and not is_empty_text) or (stale and value == "0")
