"""Runs each Python snippet of the module's pages as a script. They make their own assertions."""

import re
import runpy
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


def snippets(page):
    found = re.findall(r"^```python\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.M | re.S)
    assert found
    return [pytest.param(code, id=f"{page}-{number}") for number, code in enumerate(found, 1)]


@pytest.mark.parametrize(
    "code", snippets("journal.md") + snippets("expensive.md") + snippets("qnes-module.md")
)
def test_snippet(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("snippet.py").write_text(code)
    runpy.run_path(str(tmp_path / "snippet.py"), run_name="__main__")
