import gzip
import io
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from ingest import MissingChannel, ReadError, open_record
from tests.ingest.formats.writers import BINARY, FORMS


@pytest.mark.parametrize("form", FORMS)
def test_format_is_recognised_by_content(samples, signal, write, read, form):
    got = read(write(samples[form], "no-extension"))
    start = 0 if form.startswith("out") else 1_773_482_400 * 10**9
    np.testing.assert_array_equal(got.values, signal)
    np.testing.assert_array_equal(got.times, start + np.arange(40) * 500_000_000)
    assert got.record.dated == (start > 0)
    assert got.record.span_ns() == (got.times[0], got.times[-1])


@pytest.mark.parametrize("form", BINARY)
@pytest.mark.parametrize("share", [0.1, 0.6, 0.99])
def test_truncation_is_reported(samples, write, read, form, share):
    with pytest.raises(ReadError, match="truncated"):
        read(write(samples[form][: int(share * len(samples[form]))]))


@pytest.mark.parametrize("rows", [5, 7, 30])
def test_tdms_chunks_cross_segments(samples, signal, write, read, monkeypatch, rows):
    monkeypatch.setattr("ingest.formats.tdms.CHUNK_ROWS", rows)
    np.testing.assert_array_equal(read(write(samples["tdms with times"])).values, signal)


def test_hawc2_ascii(write, read):
    channels = "".join(
        f"{i:6}      {name:31}{unit:11}about it\n"
        for i, name, unit in ((1, "Time", "s"), (2, "Mx coo: tower", "kNm"))
    )
    sel = write(
        f"   Scans    Channels    Time [sec]      Format\n  3  2  0.300  ASCII\n\n{channels}", "a.sel"
    )
    write(" 1.0E-01  5.0E+00\n 2.0E-01 -6.0E+00\n 3.0E-01  7.0E+00\n", "a.dat")
    got = read(sel, ["Mx coo: tower"])
    assert got.values[:, 0].tolist() == [5, -6, 7]
    assert got.times.tolist() == [10**8, 2 * 10**8, 3 * 10**8]
    write(" 1.0E-01  5.0E+00\n", "a.dat")
    with pytest.raises(ReadError, match="truncated"):
        read(sel, [2])


def workbook(cells_by_sheet):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, cells in cells_by_sheet.items():
        sheet = book.create_sheet(name)
        for place, value in cells.items():
            sheet[place] = value
    book.save(buffer)
    return buffer.getvalue()


def test_two_sheets_need_a_choice(write, read):
    path = write(workbook({name: {"A1": "mx", "A2": value} for name, value in (("T1", 1.5), ("T2", 2.5))}))
    with pytest.raises(ReadError, match="set sheet"):
        open_record(path)
    assert read(path, ["mx"], sheet="t2").values.tolist() == [[2.5]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "empty"),
        (lambda: b"Dear all,\nthe data will follow.\n", "not a record"),
        (lambda: b"1," * 600_000, "line 1: longer than the limit"),
        (lambda: b"1," * 20_000 + b"\n", "the limit is 10,000"),
        (lambda: gzip.compress(b"PAR1" + bytes(80 << 20)), "200 times"),
        (lambda: workbook({"far": {"A1": 1, "XFD1048576": 2}}), "the limit is 30,000,000"),
    ],
)
def test_refusals(write, content, message):
    with pytest.raises(ReadError, match=message):
        open_record(write(content()))


def test_channels_are_found_by_name_or_number(write):
    record = open_record(write("time, Tower Mx [kNm],a,A\n0,1,2,3\n"))
    assert {record.find(name).number for name in ("towermx", "Tower Mx [kNm]", 2, "2")} == {2}
    assert record.find("A").number == 4
    with pytest.raises(MissingChannel, match="Did you mean 'Tower Mx'"):
        record.find("Tower My")
    with pytest.raises(MissingChannel, match="fits columns 3"):
        record.find(" a")


def test_import_is_light():
    heavy = {"pandas", "pint", "nptdms", "python_calamine", "pyarrow", "h5py", "asammdf", "scipy"}
    code = f"import sys, ingest; print({heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
