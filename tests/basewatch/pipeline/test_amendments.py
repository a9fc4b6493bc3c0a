"""The ways back: `withdraw`, its undoing, and `rename`."""

import pytest

from basewatch import farm_alerts
from tests.live_farm import from_files, moments, write_farm
from tests.toy_farm import at, with_swell

HOUR = 3600


def hour(number, scale=1.0):
    return moments(number * HOUR, (number + 1) * HOUR, scale=scale)


@pytest.fixture
def withdraw(toy, cli):
    def call(first_s, end_s, *more):
        return cli("withdraw", toy.folder, "--turbine", "T1", "--from", at(first_s), "--to", at(end_s), *more)

    return call


@pytest.fixture
def spoilt(toy):
    """The second of three hours is four times too large, and the records are gone."""
    for number, scale in enumerate([1, 4, 1]):
        toy.deliver(f"{number}.csv", hour(number, scale))
    toy.run()
    toy.archive()
    assert toy.status()["level"] == "critical"
    return toy


def clean_figures(new_toy_farm, *hours):
    clean = new_toy_farm()
    for number in hours:
        clean.deliver(f"{number}.csv", hour(number))
    clean.run()
    return clean.figures()


def test_a_withdrawn_stretch_becomes_a_gap_that_right_records_fill(spoilt, withdraw, new_toy_farm):
    assert withdraw(HOUR, 2 * HOUR, "--by", "night shift", "--note", "wrong gain").status == 0
    status = spoilt.status()
    assert (status["level"], spoilt.figures()) == ("ok", clean_figures(new_toy_farm, 0, 2))
    (amendment,) = status["amendments"]
    assert {key: amendment[key] for key in ("action", "by", "note", "windows")} == {
        "action": "withdraw", "by": "night shift", "note": "wrong gain", "windows": 6,
    }  # fmt: skip
    assert any("WITHDRAWN" in note and "wrong gain" in note for note in status["notes"])
    assert {alert["state"] for alert in farm_alerts(spoilt.farm)} == {"superseded"}

    spoilt.deliver("resent.csv", hour(1, scale=4)[1:])
    spoilt.run()
    assert (spoilt.status()["level"], spoilt.status()["samples"]) == ("ok", 2 * HOUR)
    spoilt.deliver("1.csv", hour(1))
    spoilt.run()
    assert (spoilt.status()["level"], spoilt.figures()) == ("ok", clean_figures(new_toy_farm, 0, 1, 2))


def test_undoing_brings_back_the_loads_and_their_alerts(spoilt, withdraw, cli):
    before = spoilt.figures(), spoilt.status()["open_alerts"]
    withdraw(HOUR, 2 * HOUR)
    assert cli("withdraw", spoilt.folder, "--turbine", "T1", "--undo").status == 0
    assert (spoilt.figures(), spoilt.status()["open_alerts"]) == before
    assert [amendment["action"] for amendment in spoilt.status()["amendments"]] == ["withdraw", "undo"]
    assert cli("withdraw", spoilt.folder, "--turbine", "T1", "--undo").status == 2


def test_loads_that_filled_the_gap_dispute_those_that_come_back(spoilt, withdraw):
    before = spoilt.figures()
    withdraw(HOUR, 2 * HOUR)
    spoilt.deliver("1.csv", hour(1))
    spoilt.run()
    withdraw(HOUR, 2 * HOUR, "--undo")
    assert spoilt.figures() == before
    assert "disputed_records" in spoilt.alerts()


def test_a_withdrawal_outlasts_reading_the_records_again(toy, withdraw):
    toy.deliver("all.csv", with_swell(moments(0, 3 * HOUR), 1.5 * HOUR + 100))
    toy.run()
    withdraw(HOUR, 2 * HOUR)
    before = toy.figures()
    toy.run(reread=["T1"])
    assert (toy.status()["level"], toy.figures()) == ("ok", before)


def test_withdrawing_the_last_or_all_loads(spoilt, withdraw, new_toy_farm):
    withdraw(HOUR, 5 * HOUR)
    assert spoilt.figures() == clean_figures(new_toy_farm, 0)
    withdraw(-HOUR, 5 * HOUR)
    assert (spoilt.status()["level"], spoilt.status()["open_alerts"]) == ("no-data", {"no_data": "watch"})


def test_an_overload_outside_the_stretch_keeps_its_alert(toy, withdraw):
    toy.deliver("0.csv", with_swell(hour(0), 900, peak_mnm=105))
    toy.deliver("1.csv", hour(1, scale=4))
    toy.run()
    withdraw(HOUR, 2 * HOUR)
    assert toy.alerts()["peak_load"]["level"] == "warning"
    assert "105.0 MN*m" in toy.alerts()["peak_load"]["message"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--turbine", "T9", "--from", at(0), "--to", at(HOUR)], "T9"),
        (["--turbine", "T1", "--from", at(HOUR), "--to", at(0)], "must end after it begins"),
        (["--turbine", "T1", "--from", "yesterday", "--to", at(0)], "should be a time"),
        (["--turbine", "T1", "--from", "2025-01-01", "--to", "2025-02-01"], "has no stored loads"),
        (["--turbine", "T1", "--from", at(0)], "--from and --to"),
    ],
)
def test_a_mistaken_withdrawal_changes_nothing(spoilt, cli, arguments, message):
    before = spoilt.status()
    refused = cli("withdraw", spoilt.folder, *arguments)
    assert (refused.status, message in refused.err, spoilt.status()) == (2, True, before)


def test_a_changed_id_is_a_warning_and_keeps_the_old_alerts_open(spoilt, cli):
    old_alerts = spoilt.alerts()
    spoilt.edit('"T1"', '"A1"')
    checked = cli("check", spoilt.folder)
    assert (checked.status, "basewatch rename FARM T1 A1" in checked.err) == (1, True)
    assert spoilt.status()["level"] == "warning"
    spoilt.deliver("3.csv", hour(3))
    spoilt.run()
    assert (spoilt.status()["level"], list(spoilt.alerts("A1"))) == ("warning", ["id_changed"])
    assert spoilt.alerts().keys() == old_alerts.keys()


@pytest.mark.parametrize("when", ["before the edit", "after the edit", "after a run"])
def test_a_rename_carries_the_history_and_the_alerts(spoilt, new_toy_farm, cli, when):
    ids = {alert["id"] for alert in spoilt.alerts().values()}
    spoilt.deliver("3.csv", hour(3))
    if when != "before the edit":
        spoilt.edit('"T1"', '"A1"')
    if when == "after a run":
        spoilt.run()
    assert cli("rename", spoilt.folder, "T1", "A1").status == 0
    if when == "before the edit":
        spoilt.edit('"T1"', '"A1"')
    spoilt.run()
    clean = new_toy_farm()
    for number, scale in enumerate([1, 4, 1, 1]):
        clean.deliver(f"{number}.csv", hour(number, scale))
    clean.run()
    assert (spoilt.figures(), spoilt.status()["open_alerts"]) == (
        clean.figures(),
        clean.status()["open_alerts"],
    )
    assert ids <= {alert["id"] for alert in spoilt.alerts("A1").values()}
    assert all(alert["message"].startswith("A1: ") for alert in spoilt.alerts("A1").values())
    assert spoilt.status()["amendments"][0]["former_id"] == "T1"
    assert spoilt.alerts("T1") == {}


def test_a_new_turbine_can_be_confirmed_as_new(spoilt, cli):
    spoilt.edit('"T1"', '"A1"')
    spoilt.deliver("3.csv", hour(3))
    assert cli("run", spoilt.folder, "--workers", 1, "--new-turbine", "A1").status == 0
    spoilt.run()
    assert (spoilt.status()["level"], spoilt.alerts("T1")) == ("ok", {})
    assert spoilt.status()["amendments"][0]["action"] == "confirm"


def test_an_added_turbine_is_no_changed_id(new_toy_farm):
    toy = new_toy_farm("T1", "T2")
    both = (toy.folder / "farm.toml").read_text()
    toy.edit(both[both.index(', {"id" = "T2"') : both.rindex("]")], "")
    toy.deliver("0.csv", hour(0))
    toy.run()
    (toy.folder / "farm.toml").write_text(both)
    toy.deliver("0.csv", hour(0), turbine=2)
    toy.run()
    assert toy.status(2)["level"] == "ok"


@pytest.mark.parametrize(("old", "new"), [("T9", "T1"), ("T1", "T1"), ("T1", "T2"), ("T1", " ")])
def test_a_mistaken_rename_changes_nothing(new_toy_farm, cli, old, new):
    toy = new_toy_farm("T1", "T2")
    for turbine in 1, 2:
        toy.deliver("0.csv", hour(0, scale=turbine), turbine)
    toy.run()
    before = toy.status(1), toy.status(2)
    assert (cli("rename", toy.folder, old, new).status, (toy.status(1), toy.status(2))) == (2, before)


@pytest.fixture
def pair(new_toy_farm):
    """The first is critical, and the records are gone."""
    pair = new_toy_farm("T1", "T2")
    pair.deliver("0.csv", with_swell(hour(0), 900))
    pair.deliver("0.csv", hour(0), turbine=2)
    pair.run()
    pair.archive()
    return pair


def renumber(toy, first, second):
    for old, new in ('"T1"', "FIRST"), ('"T2"', f'"{second}"'), ("FIRST", f'"{first}"'):
        toy.edit(old, new)


@pytest.mark.parametrize(
    ("ids", "renames"),
    [
        (("T2", "T1"), [("T1", "spare"), ("T2", "T1"), ("spare", "T2")]),
        (("T0", "T1"), [("T1", "T0"), ("T2", "T1")]),
    ],
)
def test_swapped_or_shifted_ids_mix_no_histories(pair, cli, ids, renames):
    renumber(pair, *ids)
    assert "ok" not in {pair.status(1)["level"], pair.status(2)["level"]}
    assert cli("check", pair.folder).status != 0
    assert "was the source of" in cli("run", pair.folder).err
    assert cli("rename", pair.folder, "T2", "T1").status == 2
    for old, new in renames:
        assert cli("rename", pair.folder, old, new).status == 0
    assert pair.run().problems == []
    assert [(pair.status(n)["level"], pair.status(n)["samples"]) for n in (1, 2)] == [
        ("critical", HOUR),
        ("ok", HOUR),
    ]


def test_swapped_sources_can_be_confirmed(pair):
    renumber(pair, "T2", "T1")
    pair.run(new_turbines=["T1", "T2"])
    assert pair.run().problems == []
    assert (pair.status(1)["level"], pair.status(2)["level"]) == ("ok", "critical")


def test_an_id_that_changes_in_two_steps_is_noticed(spoilt, cli):
    write_farm(spoilt.folder, {"T1": from_files("1"), "A1": from_files("1")})
    spoilt.deliver("3.csv", hour(3))
    spoilt.run()
    assert spoilt.status(2)["level"] == "ok"
    write_farm(spoilt.folder, {"A1": from_files("1")})
    spoilt.run()
    assert list(spoilt.alerts("A1")) == ["id_changed"]
    assert cli("rename", spoilt.folder, "T1", "A1").status == 0
    assert (spoilt.status()["level"], spoilt.status()["samples"]) == ("critical", 4 * HOUR)


def test_a_withdrawn_file_without_dates_is_corrected_under_its_own_name(toy, withdraw):
    def deliver(number, scale=1.0):
        rows = enumerate(zip(*hour(number, scale).columns.values(), strict=True))
        (toy.folder / f"1/{number}.csv").write_text(
            "time,mx,my\n" + "".join(f"{t},{x},{y}\n" for t, (x, y) in rows)
        )

    toy.edit('"1/*"', '"1/*", start = 2024-01-01T00:00:00Z')
    for number, scale in enumerate([1, 4, 1]):
        deliver(number, scale)
    toy.run()
    toy.archive()
    withdraw(HOUR, 2 * HOUR)
    deliver(1)
    deliver(3)
    assert toy.run().problems == []
    status = toy.status()
    assert (status["level"], status["samples"], status["data_until"]) == ("ok", 4 * HOUR, at(4 * HOUR - 1))


def test_overlapping_withdrawals_are_undone_in_any_order(spoilt, withdraw):
    before = spoilt.figures()
    withdraw(0, 5400)
    withdraw(HOUR, 2 * HOUR)
    assert spoilt.status()["samples"] == HOUR
    withdraw(0, 600, "--undo")
    assert (spoilt.status()["level"], spoilt.status()["samples"]) == ("critical", 2.5 * HOUR)
    withdraw(0, 3 * HOUR, "--undo")
    assert spoilt.figures() == before
