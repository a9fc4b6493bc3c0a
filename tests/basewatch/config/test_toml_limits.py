"""Farm, design and model files beyond the limits. tests/benchmarks/refusals.py times the refusals."""

import copy
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from basewatch import InputError
from basewatch.analysis.model_file import KINDS
from basewatch.config.toml_input import parse, read_toml
from basewatch.config.toml_limits import OverLimit, check_structure
from tests.oversized_toml import OVERSIZED

ROOT = Path(__file__).parents[3]
FILES = {"farm.toml": "run", "design.toml": "check"}


@pytest.mark.parametrize("case", OVERSIZED)
def test_any_file_beyond_a_limit_is_refused_by_name(site, cli, case):
    line, message = OVERSIZED[case]
    for name, command in reversed(FILES.items()):
        path = site.folder / name
        path.write_text(f"{line()}\n{path.read_text()}")
        for outcome in cli(command, site.folder), cli("analyse", path):
            assert outcome.status == 2
            assert f"{name}: " in outcome.err and message in outcome.err and len(outcome.err) < 500
    assert not (site.folder / "ledger.sqlite").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("to_radius_mm = 9650", "to_radius_mm = 1e200", "layers[1].to_radius_mm: should be a finite number"),
        ("to_radius_mm = 9650", "to_radius_mm = 1e20", "layers[1].to_radius_mm: should be less than"),
        ("count = 168", "count = 1_000_000_000", "count: should be less than"),
    ],
)
def test_a_design_is_refused_before_the_slow_imports(site, old, new, message):
    site.edit(old, new, "design.toml")
    command = [sys.executable, "-X", "importtime", "-m", "basewatch", "run", site.folder]
    ended = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert ended.returncode == 2 and message in ended.stderr
    assert not {"numba", "scipy", "pandas"} & set(ended.stderr.split())


def test_a_design_s_name_may_be_too_long_for_a_file(site, cli):
    site.edit("design.toml", "d" * 5000)
    outcome = cli("run", site.folder)
    assert outcome.status == 2 and "turbines[1].design (turbine T1): there is no file" in outcome.err


def test_a_mesh_that_would_fill_the_memory_is_refused(site, cli):
    site.edit("element_mm = 600", "element_mm = 75", "design.toml")
    site.edit("total_depth_mm = ", "total_depth_mm = 10_000 # ", "design.toml")
    outcome = cli("run", site.folder)
    assert outcome.status == 2 and "elements, and the limit is 400,000" in outcome.err


def numbers_in(value, place=()):
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers_in(entry, (*place, key))
    elif type(value) in (int, float):
        yield place


@pytest.mark.parametrize(
    "path",
    [*sorted((ROOT / "examples").glob("*.toml")), ROOT / "basewatch/templates/reference.toml"],
    ids=lambda path: path.name,
)
def test_every_number_of_a_structure_has_bounds_of_its_own(path):
    data = read_toml(path)
    if "design" in data:
        data = read_toml(path.parent / data.pop("design")) | data
    kind, places = KINDS[data.get("kind", "foundation")], list(numbers_in(data))
    assert parse(kind, data, path) and places
    for *tables, key in places:
        for number in 10**20, -(10**20):
            table = changed = copy.deepcopy(data)
            for part in tables:
                table = table[part]
            table[key] = number
            with pytest.raises(InputError):
                parse(kind, changed, path)


def test_a_logger_s_marks_for_no_reading_may_be_of_any_size(site):
    site.edit("start =", "missing_values = [3.4028235e38, -1.797e308, 1e-99]\nstart =")
    assert site.farm.turbines[0].source.missing_values == (3.4028235e38, -1.797e308, 1e-99)


def test_many_mistakes_are_counted_rather_than_listed(site, cli):
    site.edit("[alerts]", "".join(f"key{n} = 1\n" for n in range(1000)) + "[alerts]")
    lines = cli("status", site.folder).err.splitlines()
    assert len(lines) == 51 and lines[-1].endswith("and 950 more mistakes")


@given(st.lists(st.sampled_from(["[" * 40, "a." * 40, "9" * 250, "#", "'", '"', "\\", "'''", '"""', "\n"])))
def test_what_stands_in_quotes_or_comments_is_not_structure(parts):
    text = "".join(parts[:30])
    one_line, quoted = text.replace("\n", " "), json.dumps(text)
    literal = one_line.replace("'", "")
    file = f"a = {quoted} # {one_line}\nb = '{literal}'\nc = '''\n{literal}'''\nd = \"\"{quoted}\"\"\n"
    assert tomllib.loads(file) == {"a": text, "b": literal, "c": literal, "d": text}
    check_structure(file)
    with pytest.raises(OverLimit, match="line 6: brackets are nested"):
        check_structure(file + "e = " + "[" * 40)
