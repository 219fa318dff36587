"""The manual's links lead somewhere, and its tables leave out no command, option or folder."""

import re

import pytest
from support import ROOT

from clients.help_pages import OPTIONS, PAGES

MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = ("cache", "queries", "codegen", "zapd", "clients")


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.stem)
def test_links_and_paths_lead_somewhere(page):
    links = set(re.findall(r"\]\(([^):]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))))
    dead = []
    for link in links:
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            dead.append(link)
    paths = re.findall(rf"`((?:{'|'.join(PACKAGES)}|tests|bench|examples)/[\w/.]*)`", prose(page))
    assert dead + [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in MANUAL[1:] if f"(docs/{page.name})" not in MANUAL[0].read_text()] == []


def test_every_command_and_option_is_described():
    text = (ROOT / "docs/commands.md").read_text()
    assert [name for name in (*PAGES, *OPTIONS) if not re.search(f"`{name}[` ]", text)] == []


def test_every_folder_is_in_the_architecture():
    folders = {file.parent.relative_to(ROOT) for top in PACKAGES for file in (ROOT / top).glob("*/__init__.py")}
    text = (ROOT / "docs/architecture.md").read_text()
    assert [folder for folder in folders if f"`{folder}/`" not in text] == []
