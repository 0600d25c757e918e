"""For `make docs`: take the site's navigation from the README and the sections' first pages."""

import posixpath
import re
from pathlib import Path
from typing import Any

SECTION = re.compile(r"^\| \[(.+?)\]\((docs/[\w-]+/README\.md)\)", re.MULTILINE)  # a table's row
PAGE = re.compile(r"^\d+\. \[(.+?)\]\((.+?)\)", re.MULTILINE)  # an item of a numbered list


def navigation(root: Path) -> dict[str, dict[str, str]]:
    """Return, for each section, the paths of its pages by their titles, in the order of reading."""
    sections = {}
    for name, index in SECTION.findall((root / "README.md").read_text(encoding="utf-8")):
        sections[name] = {"Overview": index}
        for title, link in PAGE.findall((root / index).read_text(encoding="utf-8")):
            sections[name][title] = posixpath.normpath(f"{posixpath.dirname(index)}/{link}")
    return sections


def on_config(config: Any) -> None:
    """Set the navigation. MkDocs calls this hook before it builds."""
    config.nav = ["README.md"] + [
        {name: [{title: path} for title, path in pages.items()]}
        for name, pages in navigation(Path(config.docs_dir)).items()
    ]
