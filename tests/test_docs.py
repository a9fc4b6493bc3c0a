"""The manual's links lead somewhere, and its reference covers everything that a user can type."""

import re
from pathlib import Path

import pytest

from tests.released.surface import DECLARED
from tests.test_conventions import PACKAGES

ROOT = Path(__file__).resolve().parents[1]
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "deploy/README.md", *MANUAL]
SOURCE_FOLDERS = "alerts", "assessment", "basewatch", "counting", "ingest", "examples", "deploy"
SOURCE_SUFFIXES = {"", ".py", ".toml", ".html", ".md", ".yaml", ".json", ".service"}
FENCED_CODE = re.compile(r"^ *```.*?^ *```", re.DOTALL | re.MULTILINE)


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def prose(page):
    return FENCED_CODE.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each relative link."""
    for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not re.match(r"[a-z]+:", link):
            path, _, anchor = link.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub derives them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(target, anchor):
    return target.exists() and (not anchor or anchor in anchors(target))


def source_files():
    for folder in SOURCE_FOLDERS:
        # In deploy/, the subfolders may hold an installation's own farm and secrets.
        paths = (ROOT / folder).glob("*" if folder == "deploy" else "**/*")
        yield from (path for path in paths if path.is_file() and path.suffix in SOURCE_SUFFIXES)


def reference_code():
    """All that the reference sets as code, in blocks or inline."""
    found = []
    for page in (ROOT / "docs/reference").glob("*.md"):
        found += FENCED_CODE.findall(page.read_text(encoding="utf-8"))
        found += re.findall(r"`([^`]+)`", prose(page))
    return "\n".join(found)


def undocumented(names):
    code = reference_code()
    assert names
    return sorted(name for name in names if not re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", code))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_leads_somewhere(page):
    assert [link for link in links(page) if not leads_somewhere(*link)] == []


def test_every_page_named_in_the_source_exists():
    named = [
        (name_of(path), page, anchor)
        for path in source_files()
        for page, anchor in re.findall(r"(docs/[\w/-]+\.md)(?:#([\w-]+))?", path.read_text(encoding="utf-8"))
    ]
    assert named
    assert [(path, page) for path, page, anchor in named if not leads_somewhere(ROOT / page, anchor)] == []


def test_every_page_can_be_reached_from_the_index():
    reached, waiting = set(), [ROOT / "docs/README.md"]
    while waiting:
        page = waiting.pop()
        if page in MANUAL and page not in reached:
            reached.add(page)
            waiting += [target for target, _ in links(page)]
    assert [name_of(page) for page in MANUAL if page not in reached] == []


@pytest.mark.parametrize("part", ["farm file", "design file", "model files"])
def test_the_reference_has_every_key(part):
    # A model file's lines begin with its kind. Lines with a blank in them give defaults and values.
    paths = (line.rpartition(": ")[2] for line in DECLARED[part]())
    assert undocumented({path.rpartition(".")[2] for path in paths if " " not in path}) == []


def test_the_reference_has_every_command_and_option():
    lines = list(DECLARED["commands"]())
    commands = {line for line in lines if "(" not in line}
    options = {word for line in lines for word in line.split() if word.startswith("-")}
    assert undocumented(commands | options) == []


def test_the_reference_has_every_alert_rule():
    assert undocumented({line.split()[0] for line in DECLARED["rules"]()}) == []


def test_the_code_map_names_paths_that_exist_and_every_folder():
    page = (ROOT / "docs/code-map.md").read_text(encoding="utf-8")
    paths = {
        path.relative_to(ROOT).as_posix() for top in (*PACKAGES, "tests") for path in (ROOT / top).rglob("*")
    }
    named = {name.rstrip("/") for name in re.findall(r"`([\w/]+(?:/|\.py))`", page)} - {*PACKAGES, "tests"}
    assert [name for name in named if not any(f"/{path}".endswith(f"/{name}") for path in paths)] == []
    folders = [
        path.parent.name for top in ("basewatch", "assessment") for path in ROOT.glob(f"{top}/*/__init__.py")
    ]
    assert [folder for folder in folders if folder not in named] == []
