from pathlib import Path

import pytest

from tests.cli.conftest import cli  # noqa: F401


@pytest.fixture
def spec(tmp_path):
    """Write a spec that can use plugins.py, and return its path."""

    def write(text):
        head = f"version = 1\npath = '{Path(__file__).parent}'\n"
        (tmp_path / "spec.toml").write_text(head + text, encoding="utf-8")
        return tmp_path / "spec.toml"

    return write
