"""Stray stamps and bad rows in SCADA and in the files of SHM sensors. All data is made up."""

from datetime import timedelta

import numpy as np
import pytest

from basewatch import clock, run_farm
from basewatch.ledger.database import open_ledger
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.shm import ReadingStore
from ingest import Chunk, ReadError
from ingest.samples import DAY_NS, joined
from ingest.scada_channels import Scada
from ingest.scada_readings import read_scada
from ingest.strays import without_strays

pytestmark = pytest.mark.usefixtures("solve_each_design_once")

SCADA = '[turbines.scada]\npath = "scada*.csv"\nwind = { column = "wind" }\n'
TILT = """[turbines.channels.checks]
tilt = [{ column = "tilt", unit = "mrad", bearing_deg = 0 }]
files = { path = "tilt.csv" }
"""
STRAYS = "1970-01-01T00:00", "2099-01-01T00:00", "2024-01-10T05:00", "2024-03-01T05:00"


def day(date, wind=8.0, **spoilt):
    """Rows of ten minutes. A keyword such as row_5 gives that row another stamp."""
    times = np.datetime64(f"{date}T00:00") + 10 * np.arange(144)
    return "time,wind\n" + "".join(f"{spoilt.get(f'row_{i}', t)}Z,{wind}\n" for i, t in enumerate(times))


def add(site, tables):
    with (site.folder / "farm.toml").open("a") as farm_file:
        farm_file.write(tables)
    site.record("a.csv")


def run_with(site, name, text):
    (site.folder / name).write_text(text)
    result = run_farm(site.farm)
    assert result.problems == []
    return "\n".join(result.notes)


def winds(site):
    with open_ledger(site.farm.ledger_path) as db:
        return [row[1] for row in sorted(ScadaStore(db, "T1").rows(0, 2**62))]


def test_a_file_overwritten_daily_keeps_its_earlier_days(site):
    add(site, SCADA)
    run_with(site, "scada.csv", day("2024-02-01", 5.0))
    run_with(site, "scada.csv", day("2024-02-02", 6.0))
    for stray in (*STRAYS, "2024-02-01T05:00"):
        notes = run_with(site, "scada.csv", day("2024-02-03", 7.0, row_70=stray))
        assert winds(site) == [5.0] * 144 + [6.0] * 144 + [7.0] * 143
        assert f"left out: 1, the first at {stray}" in notes


def test_files_that_disagree_and_rows_before_commissioning_are_noted(site, cli):
    add(site, SCADA)
    assert "commissioned on 2024-01-01: 144" in run_with(site, "scada1.csv", day("2023-06-01", 5.0))
    assert "disagrees" not in run_with(site, "scada2.csv", day("2023-06-01", 5.04))
    said = "disagrees with scada2.csv: 144, the first at 2023-06-01 00:00 UTC. The rows of scada2.csv count"
    assert said in run_with(site, "scada0.csv", day("2023-06-01", 9.0))
    assert winds(site) == [5.04] * 144
    assert "disagrees with scada0.csv: 144" in " ".join(cli("check", site.folder).out.split())
    assert "its own earlier rows: 143" in run_with(site, "scada2.csv", day("2023-06-01", 6.0))


def test_a_last_row_without_a_line_end_is_read_once_the_file_has_settled(site, monkeypatch):
    add(site, SCADA)
    assert "no line end" in run_with(site, "scada.csv", day("2024-02-01", 12).rstrip())
    assert len(winds(site)) == 143
    later = clock.now() + timedelta(days=2)
    monkeypatch.setattr(clock, "now", lambda: later)
    run_farm(site.farm)
    assert winds(site) == [12] * 144


def test_many_rows_in_the_future_still_refuse_the_file(tmp_path):
    (tmp_path / "s.csv").write_text(
        day("2024-01-01", **{f"row_{i}": f"2099-01-01T0{i}:00" for i in range(9)})
    )
    with pytest.raises(ReadError, match="in the future"):
        read_scada(tmp_path / "s.csv", Scada(path="x", wind={"column": "wind"}), 20_000 * DAY_NS)


@pytest.mark.parametrize("size", [7, 1000, 10**6])
def test_strays_go_and_both_sides_of_an_outage_stay(size):
    minute = 60 * 10**9
    true = 19_000 * DAY_NS + minute * np.concatenate(
        [np.arange(10), 3000 + np.arange(5000), [50_000], 90_000 + np.arange(200)]
    )
    times = np.concatenate([[0, minute], true, [true[-1] + 2 * DAY_NS, 47_000 * DAY_NS]])
    whole, notes = Chunk(times, times[:, None] * 1.0), []
    chunks = (whole[at : at + size] for at in range(0, len(times), size))
    assert joined(list(without_strays(chunks, notes.append))).times_ns.tolist() == true.tolist()
    assert notes == ["Rows stamped far from all the others, left out: 4, the first at 1970-01-01T00:00:00Z."]


def test_a_sensor_file_loses_only_its_bad_rows(site):
    add(site, TILT)
    spoilt = {f"row_{10 * i}": stray for i, stray in enumerate((*STRAYS, "2024-02-31T00:00"))}
    text = day("2024-02-01", 0.5, **spoilt).replace("wind", "tilt").replace("23:00Z,0.5", "23:00Z,ERR")
    notes = run_with(site, "tilt.csv", text)
    assert "NOT USED" not in notes
    assert all(said in notes for said in ("others, left out: 4", "cannot be read, left out: 1", "missing: 1"))
    with open_ledger(site.farm.ledger_path) as db:
        spans = ReadingStore(db, "T1").spans(site.farm.turbines[0].shm_channels.sensors[0].key).pairs()
    ends = np.array(["2024-02-01T00:10", "2024-02-01T23:50"], "datetime64[ns]").astype(int).tolist()
    assert [spans[0][0], spans[-1][1]] == ends
