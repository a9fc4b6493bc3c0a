"""Markov matrices and simulations as design loads. All inputs are made up."""

import numpy as np
import openpyxl
import pytest

from basewatch import InputError, run_farm
from basewatch.cases.design_loads import design_load_notes, design_loads_stamp, design_spectrum
from basewatch.config.fingerprint import fingerprint
from basewatch.config.load_sources import Markov, Simulations
from counting.periods import YEAR_S
from counting.transients import dominant_transient
from ingest import ReadError, ReadOptions
from ingest.markov import read_markov

MARKOV = '[turbines.unmonitored]\nkind = "markov"\npath = "m.csv"\nunit = "MN*m"\nyears = 20\n'
SIMULATIONS = """[turbines.unmonitored]
kind = "simulations"
files = [{ path = "run.csv", wind_m_s = 10 }]
mean_wind_m_s = 8
"""
BINS = [(10, 20, 850_000), (30, 40, 2_000)]


def bins(tmp_path, text, **options):
    (tmp_path / "m.csv").write_text(text, encoding="utf-8")
    rows = read_markov(tmp_path / "m.csv", "MN*m", ReadOptions(**options))
    return sorted(zip(rows.ranges, rows.means, rows.counts, strict=True))


def add(site, tables):
    with (site.folder / "farm.toml").open("a") as farm_file:
        farm_file.write(tables)
    return site.farm, site.farm.turbines[0]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *(
            (f"range,mean,count {unit}\n10,20,0.85\n30,40,0.002\n", {})
            for unit in ("[1e6]", "(x 10^6)", "[10\u2076]", "[millions]", "(Mio. cycles)", "[1E+06]")
        ),
        ("range,mean,count\nMNm,MNm,[x1000]\n10,20,850\n30,40,2\n", {}),
        ("range;mean;count [-]\n10;20;850.000\n30;40;2.000\nTotal;;852.000\n", {"decimal": ","}),
        ("range;mean;count\n10,0;20;850.000\n30;40;2.000\n", {}),
        ("range [MNm] down / mean [MNm] across,20,40\n10,850000,0\n30,,2000\n", {}),
        ("```\nrange down / mean across;20,0;\uff14\uff10\uff0c0\n10;850000;0\n30;0;2000\n```\n", {}),
        ("Tower base\nmean \\ range;10,0;30,0\n20,0;850000;0\n40,0;0;2000\n", {}),
    ],
)
def test_a_matrix_reads_the_same_however_it_is_written(tmp_path, text, options):
    assert np.array(bins(tmp_path, text, **options)) == pytest.approx(np.array(BINS))


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("range;mean;count\n1000;2000;850.000\n", "decimals or thousands"),
        ("range\tmean\tcount\n10\t20\t850.000\n", "decimals or thousands"),
        ("range;mean;count\n1000;2000;850,000\n", "decimals or thousands"),
        ("range,mean,count [1/year]\n10,20,5\n", "'1/year', which is not understood"),
        ("range,mean,count [half cycles]\n10,20,5\n", "not understood"),
        ("Counts in millions\nrange,mean,count\n10,20,5\n", "line 1: .*may scale the counts"),
        ("range,mean,count\n" + "10,20,5\n" * 99 + "90,20,ERR\n", "line 101: 'ERR'"),
        ("range,mean,count\n" + "10,20,5\n" * 99 + "90,20,5,5\n", "line 101: 4 cells"),
        ("range,mean,count\n10,20,5\n10,,5\n", "row 2 under the headings has no number for its mean"),
        ("range,mean,count\n10,20,5\n10,-20,-5\n", "row 2 under the headings has a count under zero"),
        (",20,40\n10,1,2\n30,3,4\n", "a grid needs .* in its corner"),
        ("range/mean,20,40\n10,1,2\n30,3,4\n", "which way range and mean run"),
        ("range [kNm] down / mean across,20,40\n10,1,2\n", "unit says"),
        ("range down / mean across,20,40\n10,1,2\n30,****,4\n", "line 3: '[*]+'"),
        ("range down / mean across,20,40\n10,1,2\n20,1,2\n30,3\n", "line 4: the row is cut short"),
    ],
)
def test_a_matrix_that_leaves_doubt_is_refused(tmp_path, text, problem):
    with pytest.raises(ReadError, match=problem):
        bins(tmp_path, text)


def test_a_sheet_of_remarks_is_not_taken_for_a_second_matrix(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Exported on 2024-01-15"])
    sheet = book.create_sheet("Bins")
    for row in ("range", "mean", "count"), *BINS:
        sheet.append(row)
    book.save(tmp_path / "m.xlsx")
    assert read_markov(tmp_path / "m.xlsx", "MN*m").counts.tolist() == [850_000, 2_000]


def test_the_grid_that_count_writes_is_read(tmp_path, cli):
    """A wave from 0 to 40 MN*m with 50 peaks has 50 cycles, and the last of 8 bins has its centre at 37.5."""
    (tmp_path / "r.csv").write_text("t,my [MNm]\n" + "".join(f"{i},{i % 2 * 40}\n" for i in range(101)))
    cli("count", tmp_path / "r.csv", "--channel", "my", "--markov", tmp_path / "grid.csv", "--bins", 8)
    assert bins(tmp_path, (tmp_path / "grid.csv").read_text()) == [(37.5, pytest.approx(20, abs=2.5), 50)]


def test_the_stamp_of_older_ledgers_holds_unless_a_new_key_or_a_multiple_is_used(site):
    def older_stamp():
        keys = {"kind": "markov", "path": "m.csv", "unit": "MN*m", "years": 20.0}
        stat = (site.folder / "m.csv").stat()
        return fingerprint(
            keys | {"bearing_deg": None, "frequency_hz": 0.3}, [(stat.st_size, stat.st_mtime_ns)]
        )

    (site.folder / "m.csv").write_text("range,mean,count [1e6]\n10,20,5\n")
    assert design_loads_stamp(*add(site, MARKOV)) != older_stamp()
    (site.folder / "m.csv").write_text("range,mean,count\n10,20,5\n")
    assert design_loads_stamp(*add(site, "")) == older_stamp()
    assert design_loads_stamp(*add(site, 'decimal = "."')) != older_stamp()


def simulate(folder):
    """A steady wave of 2 MN*m in range at 0.25 Hz, and a start-up that has died away after 40 s."""
    t = np.arange(0, 600.01, 0.5)
    my = 40 + (1 + 30 * np.clip(1 - t / 40, 0, None)) * np.cos(np.pi * t / 2)
    rows = "".join(f"{time + 100};0;{moment:.4f}\n" for time, moment in zip(t, my, strict=True))
    (folder / "run.csv").write_text("Sekunden;TwrBsMxt [MNm];TwrBsMyt [MNm]\n" + rows)


def test_a_start_up_is_warned_of_until_it_is_skipped(site):
    simulate(site.folder)
    farm, turbine = add(site, SIMULATIONS + 'time_column = "Sekunden"\ntime_format = "seconds"\n')
    (warning,) = design_load_notes(farm, turbine)
    assert "run.csv: WARNING: a transient from 0 to 60 s" in warning and "set skip_s = 60" in warning
    farm, turbine = add(site, "skip_s = 60\n")
    assert design_load_notes(farm, turbine) == ()
    damage = design_spectrum(site.folder, turbine.unmonitored, 0).pseudo_damage(9)[0]
    assert damage == pytest.approx(0.25 * YEAR_S * 2e6**9, rel=0.02)
    with pytest.raises(ReadError, match="lasts 600 s, so skip_s = 600 leaves nothing"):
        design_spectrum(site.folder, turbine.unmonitored.model_copy(update={"skip_s": 600}), 0)


@pytest.mark.usefixtures("solve_each_design_once")
def test_check_and_run_give_the_warning(site, cli):
    simulate(site.folder)
    site.record("a.csv")
    farm, _ = add(site, SIMULATIONS + 'time_column = "Sekunden"\ntime_format = "seconds"\n')
    assert "set skip_s = 60" in " ".join(cli("check", site.folder).out.split())
    assert any("T1: run.csv: WARNING: a transient" in note for note in run_farm(farm).notes)


def test_a_later_transient_is_found_and_turbulence_is_not():
    t = np.arange(0, 600, 0.1)
    for seed in range(10):
        noise = np.convolve(np.random.default_rng(seed).normal(size=len(t) + 49), np.hanning(50), "valid")
        assert dominant_transient(t, noise[:, None]) is None
    stop = noise + 60 * np.sin(2 * t) * ((t > 400) & (t < 420))
    found = dominant_transient(t, stop[:, None])
    assert 0 < found.start_s <= 400 and found.end_s >= 420


@pytest.mark.parametrize(("wind_from", "towards_deg"), [("S", 0), ("east", 90), (270, 270), ("NE", 135)])
def test_the_wind_leans_the_tower_away_from_where_it_comes(wind_from, towards_deg):
    """With x north, y is west: an east wind leans the tower towards y."""
    assert Markov(kind="markov", path="m", unit="Nm", years=1, wind_from=wind_from).towards_deg == towards_deg


def test_a_compass_direction_needs_north(site):
    (site.folder / "m.csv").write_text("range,mean,count\n10,20,5\n")
    farm, turbine = add(site, MARKOV + 'wind_from = "E"\n')
    assert design_spectrum(site.folder, turbine.unmonitored, 0).blocks[3].maximum == pytest.approx(25e6)
    with pytest.raises(InputError, match=r"unmonitored\.wind_from.*needs north.*bearing_deg"):
        run_farm(farm)
    with pytest.raises(InputError, match="either bearing_deg or wind_from"):
        add(site, "bearing_deg = 0\n")
    with pytest.raises(ValueError, match="not a compass direction"):
        Simulations(kind="simulations", files=[{"path": "a", "wind_m_s": 5}], mean_wind_m_s=8, wind_from="up")
