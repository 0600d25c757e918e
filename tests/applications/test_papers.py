"""The page on the papers points at code that exists."""

import re

from tests.helpers import ROOT


def test_each_path_is_in_the_package():
    page = (ROOT / "docs/internals/papers.md").read_text()
    paths = set(re.findall(r"`(\w+/[\w/.]*)`", page)) - {"cutplane/"}
    assert len(paths) > 10
    assert [path for path in paths if not (ROOT / "cutplane" / path).exists()] == []
