"""The short cut must give what Python and arrow give, or leave the text to them."""

import random
from datetime import datetime

import numpy as np
import pytest

from ingest import ReadError
from ingest.tables.plain_rows import plain_columns


def column(cells, stamp=False, decimal="."):
    data = "".join(f"x;{cell}\n" for cell in cells).encode()
    columns = plain_columns(data, len(cells), 2, [] if stamp else [1], 1 if stamp else None, ";", decimal)
    return columns and columns[1]


def test_numbers_are_rounded_as_python_rounds_them():
    rng = np.random.default_rng(0)
    values = rng.normal(size=3000) * 10.0 ** rng.integers(-3, 7, 3000)
    cells = [f"{value:{form}}" for value in values for form in (".0f", ".3f", ".6E", ".14e")]
    cells += ["-0.0", "007", "1.", "-.5", "999999999999999", "1e22", "1e-22"]
    expected = np.array([float(cell) for cell in cells]).tobytes()
    assert column(cells).to_numpy().tobytes() == expected
    assert column([cell.replace(".", ",") for cell in cells], decimal=",").to_numpy().tobytes() == expected


@pytest.mark.parametrize(
    "cell",
    ["", "-", ".", "nan", "1e", "1e23", "1e-23", "9007199254740993", "1 ", '"1"', "1,5", "1.2.3", "1;2"],
)
def test_other_cells_are_left_to_arrow(cell):
    assert column(["1", cell, "2"]) is None


@pytest.mark.parametrize(
    "cell",
    [
        "2024-02-29T23:59:59Z",
        "1970-01-01 00:00:00.5",
        '"2099-12-31 12:00:00.000125"',
        "2026-03-01T00:10:00.02+05:30",
        "2026-12-31T23:00:00-03:00",
    ],
)
def test_times_are_those_of_the_standard_library(cell):
    assert column([cell], stamp=True)[0].as_py() == datetime.fromisoformat(cell.strip('"'))


@pytest.mark.parametrize(
    "cell",
    [
        *(
            f"{date}T00:00:00Z"
            for date in ("2026-02-29", "2026-13-01", "2026-04-31", "2026-01-00", "2100-01-01")
        ),
        *(
            f"2026-01-01T{time}"
            for time in ("24:00:00Z", "23:59:60Z", "00:00:00", "00:00:00.Z", "00:00:00+24:00")
        ),
        '"2026-01-01T00:00:00Z',
        "2026",
    ],
)
def test_other_times_are_left_to_arrow(cell):
    assert column(["2026-01-01T00:00:00Z", cell], stamp=True) is None


@pytest.mark.parametrize(
    "row",
    [
        "2026-01-31T23:59:{:05.2f}Z,ok,{:.2f},{:.4E}",
        '"2024-02-29 00:00:{:05.2f}",7,{:.0f},{:.1f}',
        "2026-06-01T12:00:{:05.2f}+02:00;x;{:.3e};{:.5f}",
        "{:.2f} 1  {:.2f} {:.2f}",
    ],
)
def test_a_file_with_any_damage_reads_the_same_without_it(row, read, write, monkeypatch):
    def outcome(path, minimum_bytes):
        monkeypatch.setattr("ingest.formats.delimited.SHORT_CUT_BYTES", minimum_bytes)
        try:
            result = read(path)
        except ReadError as error:
            return str(error)
        return result.times.tobytes(), result.values.tobytes(), result.notes

    rng = random.Random(0)
    header = next(mark for mark in ",; " if mark in row).join(["time", "other", "mx", "my"])
    for _ in range(150):
        text = "\n".join(row.format(i / 50, rng.gauss(0, 1e4), rng.gauss(0, 9)) for i in range(12)) + "\n"
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(["", *'0139-+.,;: "\neEZT#']) + text[at + rng.randrange(2) :]
        path = write(f"{header}\n{text}")
        assert outcome(path, 0) == outcome(path, 1 << 30), text
