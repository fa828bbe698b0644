"""The manual: its snippets for the module, which make their own assertions, and its links."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.glob("*.md")])


def blocks(page, language="python"):
    text = (DOCS / page).read_text("utf-8")
    found = re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)
    assert found
    return found


def run(code):
    Path("snippet.py").write_text(code, "utf-8")
    runpy.run_path(str(Path("snippet.py").resolve()), run_name="__main__")


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_snippets_run_in_one_folder_and_twice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for page in 2 * ["journal", "expensive", "qnes-module", "least-squares", "constraints"]:
        for code in blocks(f"{page}.md"):
            run(code)


def test_the_fit_prints_what_the_manual_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run(blocks("least-squares.md")[0])
    (shown,) = blocks("least-squares.md", "text")
    assert capsys.readouterr().out.splitlines()[1:] == shown.splitlines()[1:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))
    assert [link for link in links if not resolves(page, link)] == []


def test_the_readme_leads_to_every_page():
    readme = prose(ROOT / "README.md")
    assert [page.name for page in DOCS.glob("*.md") if f"(docs/{page.name}" not in readme] == []
