"""Months and days taken at once, against the same windows taken one by one."""

from datetime import date

import numpy as np
import pytest

from assessment.gravity.slice.model import SliceModel
from assessment.gravity.solid.model import SolidModel
from assessment.gravity.solid.snapshot import SolidSnapshot
from assessment.lifetime.checkpoint import Checkpoint
from basewatch import clock, farm_status, reassess_farm
from basewatch.config.designs import read_designs
from basewatch.demo.loads import Site
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import open_ledger
from counting.blocks import WINDOW_NS
from counting.periods import END_OF_TIME
from counting.residue import Residue
from counting.rotation import scaled
from tests.benchmarks.merging_error import merged, singly
from tests.long_record import A_DAY, moved, ten_minute_windows
from tests.simulated_farm import RECORDS, assessed, write_farm

FIRST_DAY = date(2000, 1, 28)
FIRST_NS = clock.midnight_ns(FIRST_DAY)
EVENT = """[[turbines.events]]
date = 2000-01-30
kind = "bar_loss"
bars = "bottom radial bars"
lost_percent = 5
"""


@pytest.fixture(scope="module")
def windows():
    """From four days before a month's end until two days and a half after it."""
    return list(ten_minute_windows(Site(0.16), FIRST_NS, 6 * A_DAY + 72))


@pytest.fixture(scope="module", params=[SolidModel, SliceModel])
def new_model(request, tmp_path_factory):
    design = read_designs(write_farm(tmp_path_factory.mktemp("farm"), {"T": RECORDS}))["T"].description
    return request.param.new(design, request.param.solve_as_built(design))


def test_stored_windows_read_together_give_the_same_blocks(windows):
    one_by_one, together = Residue(), Residue()
    for part in windows[:1], windows[1:200]:
        wanted = zip(*(one_by_one.add(window) for window in part), strict=True)
        for blocks, series in zip(wanted, together.add_stored([w.to_bytes() for w in part]), strict=True):
            for block, found in zip(blocks, series.blocks(), strict=True):
                assert (found.minimum, found.maximum) == (block.minimum, block.maximum)
                np.testing.assert_array_equal(found.bins, block.bins)
    assert together.to_bytes() == one_by_one.to_bytes()
    with pytest.raises(ValueError, match="time order"):
        together.add_stored([windows[5].to_bytes()])
    with pytest.raises(ValueError, match="damaged"):
        together.add_stored([windows[200].to_bytes()[:-9]])


def test_a_week_is_mostly_merged_and_does_the_same_damage(new_model, windows, monkeypatch):
    settled = singly(new_model, [scaled(window, 1.25) for window in windows[::6]])
    wanted = singly(settled, windows)
    taken_singly, apply = [], type(settled).apply
    monkeypatch.setattr(type(settled), "apply", lambda *all: (taken_singly.extend(all[1]), apply(*all)))
    found = merged(settled, windows)
    assert len(taken_singly) < len(windows)  # Of six times as many blocks.
    for key, before in settled.damage().items():
        # Merging keeps powers of the range. The solid's concrete and anchors also depend on the mean.
        share = 0.05 if "rebar" not in key and isinstance(found, SolidModel) else 0.02
        assert found.damage()[key] - before == pytest.approx(wanted.damage()[key] - before, rel=share)
    assert wanted.damage()["miner_rebar"] > 1.1 * settled.damage()["miner_rebar"]


def test_a_failure_falls_in_its_own_window_and_ends_all_damage(new_model, windows):
    settled = singly(new_model, [scaled(window, 1.25) for window in windows[::6]])
    loads, at = list(windows[: 3 * A_DAY]), A_DAY + 50
    loads[at] = scaled(loads[at], 1.05 * settled.first_capacity / 1e3 / loads[at].peak)
    found, until_then = merged(settled, loads), merged(settled, loads[: at + 1])
    assert found.failed and not merged(settled, loads[:at]).failed
    assert found.damage() == until_then.damage()
    assert found.damage() == pytest.approx(singly(settled, loads).damage(), rel=0.02)


def figures(farm):
    return {key: value for key, value in farm_status(farm)[0].items() if key != "last_run"}


@pytest.mark.long
def test_runs_cut_anywhere_late_data_and_reassess_agree_bit_for_bit(tmp_path, windows):
    whole, cut = (
        write_farm(tmp_path / name, {"T": RECORDS + EVENT}, commissioned=FIRST_DAY) for name in "ab"
    )
    kept = windows[:400] + windows[410:]
    assessed(whole, {"T": kept})
    # Inside a day, at midnight, around the event and the month's end, and back into a day that has closed.
    for first, stop in (0, 200), (200, 288), (288, 289), (289, 400), (420, 576), (576, 800), (410, 420):
        assessed(cut, {"T": windows[first:stop]})
    assessed(cut, {"T": windows[800:900]})
    assessed(cut, {"T": windows[900:]})
    assert figures(cut) == figures(whole)
    assert figures(whole)["estimated"]
    reassess_farm(cut)
    assert figures(cut) == figures(whole)


@pytest.mark.long
def test_a_quiet_midnight_repeats_no_forecast(tmp_path, windows, monkeypatch):
    farm = write_farm(tmp_path, {"T": RECORDS}, commissioned=FIRST_DAY)
    light = [scaled(window, 0.4) for window in windows[:A_DAY]]
    calm = [
        moved(window, FIRST_NS + (A_DAY + k) * WINDOW_NS) for k, window in enumerate(light * 2 + light[:2])
    ]
    assessed(farm, {"T": light + calm[:10]})
    monkeypatch.setattr(SolidSnapshot, "project", None)
    for part in calm[10:100], calm[100:150], calm[150:]:
        assert assessed(farm, {"T": part})["T"]["remaining_life_years"]["p50"] > 0


def test_old_checkpoints_are_thinned_to_one_a_year(tmp_path):
    months = [clock.midnight_ns(date(2000 + k // 12, k % 12 + 1, 1)) for k in range(1, 31)]
    month_end, day = clock.next_month_ns(months[-1]), months[-1] + 9 * clock.DAY_NS
    times = [(month, END_OF_TIME) for month in months] + [(day - clock.DAY_NS, month_end), (day, month_end)]
    times += [(day + k, day + clock.DAY_NS) for k in range(1, 5)]
    with open_ledger(tmp_path / "none") as db:
        record = DamageStore(db, "T")
        for until_ns, open_until_ns in times:
            record.store([Checkpoint("m", until_ns, 0, open_until_ns, "", b"", b"", b"")], [])
        kept = [until_ns for (until_ns,) in db.execute("SELECT until_ns FROM checkpoints ORDER BY 1")]
        assert kept == [months[0], months[11], months[23], *months[-3:], day, day + 3, day + 4]
        starts = day + 5, day + clock.DAY_NS, month_end
        assert [record.checkpoint("m", END_OF_TIME, start).until_ns for start in starts] == [
            day + 4,
            day,
            months[-1],
        ]
