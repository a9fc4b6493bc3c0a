import gzip
import io
import os
import random
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from ingest import MissingChannel, ReadError, open_record

BINARY = [
    "outb1",
    "outb2",
    "outb3",
    "outb4",
    "csv.gz",
    "outb.gz",
    "parquet",
    "tdms",
    "tdms with times",
    "xlsx",
]
FORMS = [*BINARY, "csv", "toa5", "out", "influx"]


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


def damaged(intact, seed):
    """FUZZ_ROUNDS lengthens the run."""
    rng = random.Random(seed)
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", "25"))):
        data = bytearray(intact)
        for _ in range(rng.choice([1, 1, 2, 8])):
            at = rng.randrange(min(len(data), rng.choice([120, len(data)])) or 1)
            marks = bytes([rng.choice(b',;"\n\r\t .-e:#\0')])
            patch = rng.choice([bytes([rng.randrange(256)]), marks, b"\xff" * 4, b"9" * 12, b""])
            data[at : at + rng.choice([len(patch), len(patch), 0, 9])] = patch
        yield bytes(data)


def assert_read_or_refused(read, path, *channels):
    try:
        got = read(path, *channels)
    except ReadError as error:
        assert str(path.with_suffix("")) in str(error)
    else:
        assert (np.diff(got.times) > 0).all()
        assert not np.isinf(got.values).any()


@pytest.mark.parametrize("form", FORMS)
def test_damage_gives_a_result_or_a_refusal(samples, write, read, form):
    for data in damaged(samples[form], form):
        assert_read_or_refused(read, write(data))


@pytest.mark.parametrize("form", ["ASCII", "BINARY"])
@pytest.mark.parametrize("spoilt", ["a.sel", "a.dat"])
def test_damage_gives_a_result_or_a_refusal_in_hawc2(write, read, form, spoilt):
    channels = "".join(
        f"{i:6}      {name:31}{unit:11}it\n" for i, name, unit in ((1, "Time", "s"), (2, "Mx", "kNm"))
    )
    sel = f"   Scans    Channels    Time [sec]      Format\n  3  2  0.300  {form}\n\n{channels}"
    files = {"a.sel": sel.encode(), "a.dat": b" 1.0E-01  5.0E+00\n 2.0E-01 -6.0E+00\n 3.0E-01  7.0E+00\n"}
    if form == "BINARY":
        files["a.sel"] += b"Scale factors:\n 1.0E-01\n 1.0E+00\n"
        files["a.dat"] = np.array([1, 2, 3, 5, -6, 7], "<i2").tobytes()
    path, _ = (write(data, name) for name, data in files.items())
    assert read(path, ["Mx"]).values[:, 0].tolist() == [5, -6, 7]
    for data in damaged(files[spoilt], form + spoilt):
        write(data, spoilt)
        assert_read_or_refused(read, path, ["Mx"])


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
    heavy = {"pandas", "pint", "nptdms", "python_calamine", "pyarrow"}
    code = f"import sys, ingest; print({heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
