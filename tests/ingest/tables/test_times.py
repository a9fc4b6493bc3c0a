from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from ingest import ReadError

BERLIN = ZoneInfo("Europe/Berlin")


def ns(text):
    return np.datetime64(text, "ns").astype(int)


@pytest.fixture
def times(write, read):
    def times(stamps, header="time", **options):
        text = f"{header};mx\n" + "".join(f"{stamp};{i}.5\n" for i, stamp in enumerate(stamps))
        return read(write(text), ["mx"], **options).times.tolist()

    return times


@pytest.mark.parametrize(
    ("stamp", "header", "options"),
    [
        ("2026-03-14T15:09:26.5Z", "time", {"timezone": "Asia/Tokyo"}),
        ("2026-03-14 16:09:26,5+01:00", "time", {}),
        ("2026/03/14 09:39:26.500 -0530", "time", {}),
        ("14.03.2026 16:09:26.5", "Zeit", {"timezone": "Europe/Berlin"}),
        ("14/03/26 16:09:26.5 CET", "when", {}),
        ("3/14/2026 3:09:26.5 PM", "time", {}),
        ("14-Mar-2026 15:09:26.5", "time", {}),
        ("March 14, 2026 15:09:26.5", "time", {}),
        ("20260314T150926.5", "time", {}),
        ("2026-03-14 17:09:26.5", "time (UTC+2)", {}),
        ("2026-03-14;10:09:26.5", "Date;Time", {"timezone": "-05:00"}),
        ("2026;3;14;15;9;26.5", "year;month;day;hour;minute;second", {}),
        ("1773500966.5", "time", {"timezone": "Europe/Berlin"}),
        ("1773500966500", "timestamp", {}),
        ("1773500966500000000", "time", {}),
        ("46095.6315567130", "Date", {}),
        ("3856345766.5", "time", {"time_format": "labview"}),
        ("2026 073 15h09m26.5", "time", {"time_format": "%Y %j %Hh%Mm%S.%f"}),
    ],
)
def test_forms(times, stamp, header, options):
    assert times([stamp], header, **options) == [ns("2026-03-14T15:09:26.5")]


def test_elapsed_times(times):
    assert times([0, 20], "time_ms") == times([0, 0.02], "t [s]") == [0, 20_000_000]
    assert times([43200.0, 43200.5]) == [43200 * 10**9, 432005 * 10**8]
    assert np.diff(times(["23:59:59", "00:00:01"])).tolist() == [2 * 10**9]


def test_day_or_month_first(times, small_blocks):
    morning = [f"01/02/2026 10:{minute:02}" for minute in range(30)]
    with pytest.raises(ReadError, match=r"line 2.*day_first"):
        times(morning)
    assert times(morning, day_first=False)[0] == ns("2026-01-02T10:00")
    assert times([*morning, "02/02/2026 00:00"])[0] == ns("2026-02-01T10:00")
    assert times([*morning, "01/13/2026 00:00"])[0] == ns("2026-01-02T10:00")
    with pytest.raises(ReadError, match=r"line 3.*exists"):
        times(["2026-02-28 00:00", "2026-02-30 00:00"])


@pytest.mark.parametrize(
    "start", ["2026-03-28T23:00", "2026-10-24T22:00", "2026-10-25T00:30", "2026-10-25T01:30"]
)
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("minutes", [2, 10, 60])
def test_clock_changes(times, small_blocks, start, order, minutes):
    first = datetime.fromisoformat(start).replace(tzinfo=UTC)
    true = [first + timedelta(minutes=minutes * i) for i in range(300 // minutes)]
    local = [f"{time.astimezone(BERLIN):%Y-%m-%d %H:%M}" for time in true]
    assert times(local[::order], timezone="Europe/Berlin") == [int(t.timestamp()) * 10**9 for t in true]


def test_clock_changes_that_need_a_key(times):
    with pytest.raises(ReadError, match="fixed offset"):
        times(["2026-03-29 01:50", "2026-03-29 02:00"], timezone="Europe/Berlin")
    with pytest.raises(ReadError, match="came twice"):
        times(["2026-10-25 02:10", "2026-10-25 02:20"], timezone="Europe/Berlin")
    with pytest.raises(ReadError, match="set timezone"):
        times([f"2026-10-25 02:{minute:02}" for minute in range(60)] * 2)


def test_stamps_coarser_than_the_rate(times, small_blocks):
    true = ns("2026-01-01") + np.arange(3, 57) * 10**8
    assert times(true.astype("datetime64[ns]").astype("datetime64[s]")) == true.tolist()
    with pytest.raises(ReadError, match="rate_hz"):
        times(["2026-01-01 00:00"] * 9)
    assert times(["2026-01-01 00:00"] * 9, rate_hz=10)[-1] == ns("2026-01-01T00:00:00.8")


@pytest.mark.parametrize(
    ("stamp", "header"),
    [
        ("2017030100{}0", "timestamp"),
        ("20170301T00{}0Z", "time"),
        ("20170301 00:{}0", "time"),
        ("20170301;00{}0", "Date;Time"),
        ("20170301;00:{}0:00", "Date;Time"),
    ],
)
def test_compact_stamps_to_the_minute(times, stamp, header):
    assert times(map(stamp.format, range(6)), header) == [ns(f"2017-03-01T00:{i}0") for i in range(6)]


def test_a_date_with_its_hour_is_not_taken_for_seconds(times):
    stamps = [f"20170301{hour:02}" for hour in range(24)]
    with pytest.raises(ReadError, match="%Y%m%d%H"):
        times(stamps)
    assert times(stamps, time_format="%Y%m%d%H")[-1] == ns("2017-03-01T23:00")


@pytest.mark.parametrize(
    ("line", "options", "utc"),
    [
        ("# Time zone: UTC+01:00", {}, "11:00"),
        ("Turbine: 3, timezone = Europe/Berlin", {}, "10:00"),
        ("Timezone;GMT-5", {}, "17:00"),
        ("UTC offset: +05:30", {}, "06:30"),
        ("All times are in UTC+2", {}, "10:00"),
        ("# Time zone: UTC+01:00", {"timezone": "+03:00"}, "09:00"),
        ("# Time zone: local", {"timezone": "+03:00"}, "09:00"),
    ],
)
def test_a_zone_in_the_header(times, line, options, utc):
    assert times(["2026-07-01 12:00"], f"{line}\ntime", **options) == [ns(f"2026-07-01T{utc}")]


@pytest.mark.parametrize("zone", ["local", "CET", "(UTC+01:00) Amsterdam"])
def test_a_zone_in_the_header_that_leaves_doubt(times, zone):
    with pytest.raises(ReadError, match=r"line 1: the time zone.*set timezone"):
        times(["2026-07-01 12:00"], f"# Time zone: {zone}\ntime")


@pytest.mark.parametrize(("rate", "start", "digits"), [(5, 99_950, 6), (10, 99_999, 6), (50, 995, 4)])
@pytest.mark.parametrize("given", [True, False])
def test_times_that_run_out_of_digits(write, read, monkeypatch, rate, start, digits, given):
    monkeypatch.setattr("ingest.formats.delimited.BLOCK_BYTES", 997)
    true = start + np.arange(600) / rate
    text = "Time [s],mx\n" + "".join(f"{time:.{digits}g},{i}\n" for i, time in enumerate(true))
    got = read(write(text), ["mx"], rate_hz=rate if given else None)
    assert got.values[:, 0].tolist() == list(range(600))
    assert np.abs(got.times / 1e9 - true).max() < 0.6  # The printed times are up to 0.5 s off.
