import io
import sys
import zipfile

import openpyxl

PAIRS = [["Pairs"], [], ["source", "target", "weight"], ["007", 7, 0.1 + 0.2], ["a,b", 7.0, "2"]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_sheet_is_read_as_it_is_shown(edges):
    assert edges(workbook(Pairs=PAIRS)) == [("007", "7", 0.3), ("a,b", "7", 2)]


def test_choosing_the_sheet(reading, edges, refusal):
    book = workbook(About=[["Read me"]], Pairs=PAIRS, More=[["x", "y", 4]])
    assert "sheet 'Pairs'" in reading(book).how and "--sheet" in reading(book).notes[0]
    assert edges(book, sheet="more") == [("x", "y", 4)]
    assert "the sheets are 'About', 'Pairs' and 'More'" in refusal(book, sheet="None")


def test_a_message_gives_the_row(refusal):
    assert "line 6: the weight is empty" in refusal(workbook(S=[*PAIRS, ["x", "y", "=1+1"]]))


def test_archives_that_are_no_workbooks(refusal):
    assert "not an .xlsx workbook" in refusal(workbook(S=PAIRS)[:500])
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(60_000_000))
    assert "unpacks to more than" in refusal(file.getvalue())


def test_without_the_extra(refusal, monkeypatch):
    book = workbook(S=PAIRS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "cutplane[xlsx]" in refusal(book)
