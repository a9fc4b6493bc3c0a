"""Dates whose origin or zone is a property of the file, and not of the cell."""

from datetime import UTC, datetime

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, to_excel

TIMES = [datetime.fromisoformat(f"2026-07-01T12:{minute}0") for minute in range(3)]
UTC_NS = np.array(TIMES, "datetime64[ns]").astype(int)
BERLIN_NS = UTC_NS - 2 * 3600 * 10**9


@pytest.mark.parametrize("epoch", [CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900])
@pytest.mark.parametrize("serial", [True, False])
def test_a_workbooks_dates_count_from_its_own_origin(tmp_path, read, epoch, serial):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in [("Date", "my"), *((to_excel(time, epoch) if serial else time, 1.5) for time in TIMES)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    np.testing.assert_array_equal(
        read(tmp_path / "a.xlsx", ["my"], timezone="Europe/Berlin").times, BERLIN_NS
    )


def test_a_bad_date_in_a_1904_workbook_costs_its_row_alone(tmp_path, read):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    days = to_excel(TIMES[0], CALENDAR_MAC_1904) + np.arange(600) / 144
    for row in [("Date", "my"), *(("lost" if i == 550 else day, 1.5) for i, day in enumerate(days))]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    expected = UTC_NS[0] + np.delete(np.arange(600), 550) * 600 * 10**9
    np.testing.assert_array_equal(read(tmp_path / "a.xlsx", ["my"]).times, expected)


@pytest.mark.parametrize(
    ("zone", "arrow_schema", "expected"),
    [(UTC, False, UTC_NS), (None, False, UTC_NS), (UTC, True, UTC_NS), (None, True, BERLIN_NS)],
)
def test_int96_times_are_utc_unless_the_file_says_they_are_local(
    tmp_path, read, zone, arrow_schema, expected
):
    table = pa.table({"time": [time.replace(tzinfo=zone) for time in TIMES], "my": [1.0, 2.0, 3.0]})
    pq.write_table(table, tmp_path / "a", use_deprecated_int96_timestamps=True, store_schema=arrow_schema)
    got = read(tmp_path / "a", ["my"], timezone="Europe/Berlin")
    np.testing.assert_array_equal(got.times, expected)
    assert ("timezone was not applied" in got.notes) == (expected is UTC_NS)
