"""A few bad rows cost those rows alone. All inputs are made up."""

import gzip
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ingest import ReadError

START = datetime(2026, 2, 1, 12, tzinfo=UTC)
STYLES = {
    "iso": lambda time: f"{time:%Y-%m-%dT%H:%M:%SZ}",
    "day first": lambda time: f"{time:%d/%m/%Y %H:%M}",
    "month first": lambda time: f"{time:%m/%d/%Y %I:%M %p}",
    "compact": lambda time: f"{time:%Y%m%d%H%M}",
    "epoch": lambda time: f"{time.timestamp():.0f}",
    "excel": lambda time: f"{time.timestamp() / 86_400 + 25_569:.10f}",
}
TIMES = [START + timedelta(minutes=10 * i) for i in range(100)]


def ns(times):
    return [int(time.timestamp()) * 10**9 for time in times]


def table(stamps):
    return "time,mx,my\n" + "".join(f"{stamp},{i}.5,{-i}\n" for i, stamp in enumerate(stamps))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("row", [0, 40, 99])
def test_an_unreadable_stamp_costs_its_row(write, read, style, row):
    for spoilt in "ERR", "2026-13-45 25:61", "45/45/2026 10:00", "9999-12-31 00:00:00", "20#6":
        stamps = [spoilt if i == row else STYLES[style](time) for i, time in enumerate(TIMES)]
        got = read(write(table(stamps)))
        assert got.times.tolist() == ns(TIMES[:row] + TIMES[row + 1 :])
        assert got.values[:, 1].tolist() == [-i for i in range(100) if i != row]
        assert f"line {row + 2}" in got.notes or "Lines [2]" in got.notes


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("row", [0, 40, 99])
def test_a_stray_stamp_keeps_its_time_and_moves_no_other(write, read, style, row):
    for stray in datetime(1970, 1, 1, tzinfo=UTC), datetime(2099, 1, 2, tzinfo=UTC):
        times = [stray if i == row else time for i, time in enumerate(TIMES)]
        assert read(write(table(map(STYLES[style], times)))).times.tolist() == sorted(ns(times))


def test_a_stray_stamp_does_not_settle_the_order_of_day_and_month(write, read):
    for stray in "02/04/2026 10:00", "31/31/2026 10:00":
        stamps = [stray if i == 20 else f"02/03/2026 10:{i:02}" for i in range(50)]
        with pytest.raises(ReadError, match="set day_first"):
            read(write(table(stamps)))


def test_one_date_against_the_stated_order_is_no_mere_bad_row(write, read):
    stamps = [f"12/02/2026 23:{i:02}" for i in range(50)] + ["13/02/2026 00:00"]
    with pytest.raises(ReadError, match=r"line 52.*check day_first"):
        read(write(table(stamps)), day_first=False)


def test_a_stray_stamp_among_coarse_ones(write, read, small_blocks):
    stamps = [f"2026-01-01 00:00:{i // 10:02}" for i in range(100)]
    stamps[44] = "1970-01-01 00:00:00"
    got = read(write(table(stamps)))
    assert got.values[:, 1].tolist() == [-44] + [-i for i in range(100) if i != 44]
    true = ns([datetime(2026, 1, 1, tzinfo=UTC)])[0] + np.delete(np.arange(100), 44) * 10**8
    assert np.abs(got.times[1:] - true).max() < 10**8


def test_a_stray_stamp_in_the_repeated_hour(write, read):
    times = [datetime(2026, 10, 24, 23, tzinfo=UTC) + timedelta(minutes=10 * i) for i in range(30)]
    for row in 8, 14:
        true = [datetime(2099, 1, 1, tzinfo=UTC) if i == row else time for i, time in enumerate(times)]
        stamps = [f"{time.astimezone(ZoneInfo('Europe/Berlin')):%Y-%m-%d %H:%M}" for time in true]
        assert read(write(table(stamps)), timezone="Europe/Berlin").times.tolist() == sorted(ns(true))


@pytest.mark.parametrize("row", [0, 40, 99])
@pytest.mark.parametrize(
    ("cells", "values", "note"),
    [
        ("ERR,7", [[np.nan, 7]], "not a number, read as missing: 1"),
        ("1.2.3,x", [[np.nan, np.nan]], "not a number, read as missing: 1"),
        ('"4,5",7', [[np.nan, 7]], "not a number, read as missing: 1"),
        ("1.5,7,8,9", [], "too many cells, left out: 1"),
    ],
)
def test_a_bad_cell_costs_no_other_row(write, read, row, cells, values, note):
    rows = [f"{i},{cells}" if i == row else f"{i},{i}.5,{-i}" for i in range(100)]
    got = read(write("t,mx,my\n" + "\n".join(rows) + "\n"))
    true = [[i + 0.5, -i] for i in range(100)]
    np.testing.assert_array_equal(got.values, true[:row] + values + true[row + 1 :])
    assert f"{note}, the first at line {row + 2}" in got.notes


def test_without_times_a_bad_row_keeps_its_turn(write, read):
    rows = ["1,2,3" if i == 30 else f"{i},0" for i in range(60)]
    got = read(write("mx,my\n" + "\n".join(rows) + "\nTotal,0\n"), rate_hz=1)
    np.testing.assert_array_equal(got.values[:, 0], [np.nan if i == 30 else i for i in range(60)])


@pytest.mark.parametrize("spoilt", ["{},ERR,1", "{},1,2,3", "x{},1,2"])
def test_many_bad_rows_are_refused(write, read, small_blocks, spoilt):
    def text(bad):
        return "t,mx,my\n" + "".join(
            (spoilt if 50 <= i < 50 + bad else "{},1,2").format(i) + "\n" for i in range(100)
        )

    assert np.isfinite(read(write(text(5))).values[:, 0]).sum() == 95
    with pytest.raises(ReadError, match=r"line 52: .*6 of 100 rows cannot be read"):
        read(write(text(6)))


def test_one_number_that_tells_against_the_decimal_mark_refuses_the_file(write, read):
    rows = "".join(f"{i}.000;{100 + i}.250;0.500\n" for i in range(500))
    with pytest.raises(ReadError, match=r"'1\.234,5'.*decimal"):
        read(write("t;mx;my\n" + rows + "500.000;1.234,5;0.500\n"))
    whole = "".join(f"{i};1;2\n" for i in range(30_000))
    with pytest.raises(ReadError, match=r"'850\.000'.*decimals or thousands"):
        read(write("t;mx;my\n" + whole + "30000;850.000;2\n"))


@pytest.mark.parametrize("negative", ["(80.5)", "80.5-"])
def test_rare_negative_peaks_in_another_notation_are_not_dropped(write, read, negative):
    with pytest.raises(ReadError, match=r"line 102: .*minus in front"):
        read(write(table(range(100)) + f"100,{negative},1\n"))


def test_typed_and_long_form_tables_lose_only_their_bad_rows(write, read, tmp_path):
    seconds = [253_402_214_400 if i == 7 else 1_770_000_000 + i for i in range(50)]  # The year 9999.
    pq.write_table(pa.table({"time": pa.array(seconds, pa.timestamp("s")), "mx": range(50)}), tmp_path / "p")
    assert read(tmp_path / "p", ["mx"]).values[:, 0].tolist() == [i for i in range(50) if i != 7]
    rows = [f",0,2026-01-01T00:01:{i:02}Z,{i},mx" for i in range(60)]
    rows[3], rows[4], rows[5] = ",0,soon,3,mx", rows[4] + ",x", ",0,2026-01-01T00:01:05Z,ERR,mx"
    got = read(write(",table,_time,_value,_field\n" + "\n".join(rows) + "\n"), ["mx"])
    np.testing.assert_array_equal(got.values[:, 0], [0, 1, 2, np.nan, *range(6, 60)])


@pytest.mark.parametrize("filler", ["\n", "\r\n", "#\n", "// x\n", ",,\n", " \t\n"])
def test_millions_of_filler_lines_never_reach_the_slow_path(write, read, monkeypatch, filler):
    monkeypatch.setattr("ingest.tables.filler.MOST_OTHER_LINES", 0)
    text = table(range(50)) + filler * 1_000_000 + "50,ERR,1\n"
    got = read(write(gzip.compress(text.encode(), 1)))
    assert len(got.times) == 51
    assert "line 1000052" in got.notes


def test_other_lines_that_are_no_rows_have_a_limit(write, read, monkeypatch):
    monkeypatch.setattr("ingest.tables.filler.MOST_OTHER_LINES", 1000)
    with pytest.raises(ReadError, match="over 1,000 lines so far are not rows"):
        read(write(table(range(50)) + "  # indented\n" * 2000))


def test_a_stray_quote_does_not_make_one_column_of_three(write, read):
    rows = [f"{i},{100 + i}.25,0.5\n" for i in range(40)]
    rows[9] = '",1,2\n'
    assert len(read(write("t,mx,my\n" + "".join(rows))).times) == 39


def test_long_form_times_without_a_zone_do_not_ignore_timezone(write, read):
    path = write("_time,_value,_field\n2026-01-01 12:00:00,1,mx\n2026-01-01 12:00:01,2,mx\n")
    assert "read as UTC" in read(path, ["mx"]).notes
    with pytest.raises(ReadError, match=r"line 2: .*has no zone"):
        read(path, ["mx"], timezone="Europe/Berlin")


@pytest.mark.filterwarnings("error")
def test_times_near_the_largest_float_are_refused_without_a_warning(write, read):
    with pytest.raises(ReadError, match="set time_format"):
        read(write("time,mx,my\n" + "1e308,1,2\n" * 2))
