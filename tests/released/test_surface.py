"""The public surface of commit a5b9211. It may grow, but nothing in it may go or change.

The lists were written by that commit. Never write them again from newer code.
"""

import json
from pathlib import Path

import pytest

from basewatch.config.scaffold import template
from tests.live_farm import moments
from tests.released.surface import DECLARED, PRINTED, json_keys

RELEASED = json.loads(Path(__file__).with_name("surface-a5b9211.json").read_text(encoding="utf-8"))


def demands(lines):
    return {line for line in lines if "required" in line}


@pytest.mark.parametrize("part", DECLARED)
def test_nothing_released_is_gone(part):
    released, now = set(RELEASED[part]), set(DECLARED[part]())
    if part.endswith(("file", "files")):  # A key may become optional.
        released -= demands(released)
    assert released and sorted(released - now) == []


@pytest.mark.parametrize("part", ["farm file", "design file"])
def test_no_released_table_demands_a_new_key(part):
    released = set(RELEASED[part])
    new = [line.removesuffix(" is required") for line in demands(DECLARED[part]()) - released]
    assert [key for key in new if key.rpartition(".")[0] in released | {""}] == []


@pytest.mark.parametrize("part", PRINTED)
def test_no_released_json_key_is_gone(part, cli, tmp_path):
    places = {"record": tmp_path / "record.csv", "design": tmp_path / "design.toml"}
    places["examples"] = Path(__file__).parents[2] / "examples"
    moments(0, 60).to_file(places["record"])
    places["design"].write_text(template("reference.toml") + "\n[model]\nelement_mm = 600\n")
    printed = cli(*(word.format(**places) for word in PRINTED[part]), "--json").json
    assert RELEASED[part] and sorted(set(RELEASED[part]) - set(json_keys(printed))) == []
