"""The examples of each page run, top to bottom, and its links lead somewhere."""

import doctest
import importlib
import re
import shutil
import sys

import pytest

from docs.navigation import navigation
from tests.helpers import ROOT
from tests.pages import examples, run_examples

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Work in a new folder with the sample files, and forget the modules imported from it."""
    for name in "instances", "examples":
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    for name in "FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE":
        monkeypatch.delenv(name, raising=False)
    yield
    for path in tmp_path.glob("*.py"):
        sys.modules.pop(path.stem, None)


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p.read_text())], ids=name_of)
def test_the_examples_run(page, folder):
    run_examples(page.read_text(), name_of(page))


PATH_OF_THREE = """$ cat path.csv
from,to,weight
a,b,2
b,c,3
"""


def test_console_and_python_blocks_share_a_folder(folder):
    run_examples(
        f"```console\n{PATH_OF_THREE}$ cutplane solve path.csv \\\n  --perfect\n...infeasible...\n"
        "$ echo $?\n3\n$ head -1 path.csv\nfrom,to,weight\n```\n"
        "```python\nimport cutplane\n"
        "assert cutplane.solve(cutplane.read('path.csv')).objective == 3\n```\n",
        "page",
    )


@pytest.mark.parametrize(
    "stale",
    [
        "$ cutplane solve path.csv\n...infeasible...\n",
        "$ cutplane solve path.csv\n",
        "$ cutplane solve path.csv --no-such-flag\n...\n",
        "$ cat path.csv\nfrom,to,weight\n",
    ],
)
def test_a_stale_console_block_fails(stale, folder):
    with pytest.raises(AssertionError, match="exited with"):
        run_examples(f"```console\n{PATH_OF_THREE}{stale}```\n", "page")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.S)
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_each_page_has_its_place_in_an_order_of_reading():
    sections = navigation(ROOT)
    listed = [ROOT / path for pages in sections.values() for path in pages.values()]
    assert len(sections) == 7 and len(set(listed)) == len(listed)
    assert set(PAGES) - set(listed) == {ROOT / "README.md"}


MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.glob("cutplane/**/*.py"))
    if ">>> " in path.read_text()
]


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_in_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted and not failed
