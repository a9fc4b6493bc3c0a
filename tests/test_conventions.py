"""Rules of the code base that no linter holds."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("alerts", "assessment", "basewatch", "counting", "ingest")
SQL = re.compile(r"\b(SELECT .*FROM|INSERT (OR \w+ )?INTO|UPDATE \w+ SET|DELETE FROM|CREATE TABLE|PRAGMA)\b")


def modules(*packages):
    for package in packages:
        for path in sorted((ROOT / package).rglob("*.py")):
            yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_text(encoding="utf-8"))


def undocumented(node, name):
    if not ast.get_docstring(node):
        yield name
    for child in node.body if isinstance(node, ast.Module | ast.ClassDef) else ():
        if isinstance(child, ast.FunctionDef | ast.ClassDef) and not child.name.startswith("_"):
            yield from undocumented(child, f"{name}:{child.name}")


def test_every_public_name_of_the_engineering_has_a_docstring():
    assert [
        name for path, tree in modules("assessment", "counting") for name in undocumented(tree, path)
    ] == []


def test_sql_stands_in_the_ledger_alone():
    """InfluxQL, which a source sends to the user's server, looks like SQL and is not meant."""
    with_sql = {
        path
        for path, tree in modules(*PACKAGES)
        for node in ast.walk(tree)
        if (isinstance(node, ast.Constant) and isinstance(node.value, str) and SQL.search(node.value))
        or (isinstance(node, ast.Attribute) and node.attr in ("execute", "executemany", "executescript"))
    }
    outside = {path for path in with_sql if not path.startswith("basewatch/ledger/")}
    assert "basewatch/ledger/loads.py" in with_sql and outside <= {"ingest/streams/influx_store.py"}


def test_every_folder_of_code_is_a_package():
    """import-linter does not see a folder without __init__.py, so its contracts would not hold there."""
    folders = {(ROOT / path).parent for path, _ in modules(*PACKAGES)}
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []


def test_the_tests_mirror_the_tree():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").glob("*/**/test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == [Path("released")]
