import gzip

import numpy as np
import pytest

from ingest import MissingChannel, ReadError, open_record
from ingest.formats.bladed_header import si_unit
from tests.ingest.formats.writers import bladed

# Steps by stations by Mx and My.
LOADS = np.arange(24.0).reshape(6, 2, 2) * [1, -1000]
FORMS = ["text", "single", "double"]


@pytest.fixture
def pair(write):
    return lambda files: [write(data, name) for name, data in files.items()]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("named", [0, 1], ids=["header", "data"])
def test_each_station_is_a_channel(pair, read, monkeypatch, form, named):
    monkeypatch.setattr("ingest.formats.bladed.BLOCK_BYTES", 56)
    got = read(
        pair(bladed(form, LOADS))[named], ["Tower My at 0 m", "tower mx at 87.6m", "Tower Mx at 0.0 m"]
    )
    np.testing.assert_array_equal(got.values.T, [LOADS[:, 0, 1], LOADS[:, 1, 0], LOADS[:, 0, 0]])
    assert got.times.tolist() == [10 * 10**9 + 50_000_000 * step for step in range(6)]
    assert {channel.unit for channel in got.record.channels} == {"Nm"}


def test_a_name_that_fits_several_stations_is_refused_with_them(pair):
    with pytest.raises(MissingChannel, match=r"2 'Tower My at 0 m', 4 'Tower My at 87\.6 m'"):
        open_record(pair(bladed("text", LOADS))[1]).find("Tower My")


def test_stations_with_labels_and_groups_without_stations(pair, read):
    ticks = "AXISLAB 'Location'\nAXIUNIT N\nAXIMETH 1\nAXITICK 'Mbr 1 End 1'\n 'Mbr 1 End 2'\n"
    got = read(pair(bladed("single", LOADS, ticks))[1], ["Tower My at Mbr 1 End 2"])
    np.testing.assert_array_equal(got.values[:, 0], LOADS[:, 1, 1])
    got = read(pair(bladed("text", LOADS[:, 0], ""))[1], ["Tower My"])
    np.testing.assert_array_equal(got.values[:, 0], LOADS[:, 0, 1])


@pytest.mark.parametrize(
    ("code", "unit"),
    [("F", "N"), ("L/T", "m/s"), ("L/TT", "m/s^2"), ("A/T", "rad/s"), ("P", "W"), ("N", None), ("Z9", "Z9")],
)
def test_dimension_codes(code, unit):
    assert si_unit(code) == unit


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("change", "message"),
    [(lambda d: d[:-5], "truncated"), (lambda d: d[: len(d) // 2], "3 of 6"), (lambda d: d * 2, "more than")],
)
def test_data_that_do_not_fit_the_header_are_refused(pair, read, form, change, message):
    _, data = pair(bladed(form, LOADS))
    data.write_bytes(change(data.read_bytes()))
    with pytest.raises(ReadError, match=message):
        read(data, [1])


def test_data_are_never_read_without_their_header(write):
    files = bladed("text", LOADS)
    with pytest.raises(ReadError, match=r"header a\.%25 is not beside it"):
        open_record(write(files["a.$25"], "a.$25"))
    with pytest.raises(ReadError, match=r"data file b\.\$25 is not beside it"):
        open_record(write(files["a.%25"], "b.%25"))
    with pytest.raises(ReadError, match="uncompressed"):
        open_record(write(gzip.compress(files["a.$25"]), "a.$25.gz"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"AXIUNIT\tT", b"AXIUNIT\tL/T", "not a time history"),
        (b"2\t2\t6", b"2\t2\t999999999999", "6 of 999,999,999,999"),
        (b"2\t2\t6", b"2\t999999999999\t6", "the limit is 10,000"),
    ],
)
def test_headers_that_are_refused(pair, read, old, new, message):
    header, _ = pair({name: data.replace(old, new) for name, data in bladed("text", LOADS).items()})
    with pytest.raises(ReadError, match=message):
        read(header, [1])
