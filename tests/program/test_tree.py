"""The source tree and the manual agree with each other."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_includes_go_one_way():
    order = re.findall(r"^\| `([a-z]+)` \| [^|]+ \|$",
                       (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
    assert sorted(order) == sorted(folder.name for folder in (ROOT / "src").iterdir())
    for source in (ROOT / "src").rglob("*.[ch]"):
        allowed = order[:order.index(source.relative_to(ROOT / "src").parts[0]) + 1] + ["rcip"]
        for folder in re.findall(r'#include "([a-z]+)/', source.read_text()):
            assert folder in allowed, f"{source} includes {folder}/"


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_in_the_manual_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name} links to {path}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to #{anchor}"
