"""Made-up tables whose cells, lines and options are spoilt at random, and each reader that takes them."""

import random
import re
import warnings
from collections import Counter

import numpy as np

from ingest import ChannelSpec, LoadChannels, ReadError, ReadOptions, open_loads, open_record
from ingest.markov import read_markov
from ingest.scada_channels import Scada
from ingest.scada_readings import read_scada
from ingest.shm_channels import ShmChannels
from ingest.shm_readings import valid_readings
from ingest.strays import without_strays
from tests.ingest.formats.capped_reading import capped

STAMPS = (
    lambda i: f"2024-10-27T02:{i:02}:00+02:00",
    lambda i: f"27.10.2024 {i // 6:02}:{i % 6}0",
    lambda i: f"10/27/2024 {i // 6 + 1}:{i % 6}0:00 AM",
    lambda i: f"20241027{i // 6:02}{i % 6}0",
    lambda i: f"2024-10-27 12:00:{i // 5:02}",
    lambda i: f"{1_730_000_000 + 600 * i}",
    lambda i: f"{45_592 + i / 144:.6f}",
    lambda i: f"{99_996 + i / 5:.6g}",
    lambda i: f"23:{i:02}:00.5",
)
CELLS = (
    *("", "NaN", "inf", "-", "#N/A", "****", "ERR", "INVALID", "Total", "time", "[1e6]", "(s)", "[1e99]"),
    *("0", "-1", "1e308", "-1e308", "1e999", "1e-320", "1e18", "850.000", "1,234", "1.2.3", "(5)", "1d5"),
    *("1970-01-01", "0001-01-01T00:00:00Z", "9999-12-31 23:59:60", "2262-04-12 00:00", "31.02.2024 24:00"),
    *("2024-03-31 02:30", "2024-10-27T02:00:00+99:99", "99:99", "1 Foo 2024", "Time zone: +25", "sep=;"),
    *('"', '""', "\0", "\x1a", "\ufeff", "\u2212\uff11", "\u0663", "\u00b2", "\u2028", "#", "TOA5", "_field"),
    *("9" * 5000, "(" * 5000, "1," * 5000, " " * 5000, "[m**9**9**9]", "[" + "m*" * 100 + "m]"),
)
OPTIONS = {
    "time_column": ("", 1, 2, 99, "time", ("time", "a"), (1, 2, 3)),
    "time_format": (
        "%d.%m.%Y %H:%M",
        "%Y%m%d%H%M",
        "%",
        "%Y%Y",
        "%z",
        "epoch_ns",
        "excel",
        "labview",
        "hours",
    ),
    "day_first": (True, False),
    "timezone": ("Europe/Berlin", "-11:00"),
    "rate_hz": (1e-6, 5, 1e7),
    "encoding": ("utf-16", "cp1251", "utf-7", "shift_jis"),
    "delimiter": (",", ";", " ", ".", "-", ":"),
    "decimal": (".", ","),
    "header_line": (0, 1, 3, 41, 999),
    "missing_values": (("ERR", -1), ("",)),
    "finished": (True,),
}
A, B = ChannelSpec(column="a"), ChannelSpec(column="b")
TILT = ShmChannels(tilt=[{"column": "a", "unit": "mrad", "bearing_deg": 0}]).sensors[0]


def _signal(rng, unit):
    rows = [(f"{rng.uniform(1, 20):.2f}", f"{rng.uniform(-9, 300):.3f}") for _ in range(40)]
    if rng.random() < 0.15:
        long_form = [
            ["", "0", STAMPS[0](i), row[k], "ab"[k], "T1"] for k in (0, 1) for i, row in enumerate(rows)
        ]
        return [["#group", "false"], ["", "table", "_time", "_value", "_field", "turbine"], *long_form]
    stamp = rng.choice(STAMPS)
    title = rng.choice([[], [["Time zone: UTC+01:00"]], [["# Made up"], []]])
    return [*title, ["time", f"a{unit}", "b"], *([stamp(i), *row] for i, row in enumerate(rows))]


def _matrix(rng):
    heading = rng.choice([["range", "mean", "count [1e3]"], ["range down / mean across", "-5.5", "20"]])
    return [heading, *([f"{rng.uniform(1, 2000):.1f}" for _ in range(3)] for _ in range(6))]


def _spoilt(rng, rows):
    for _ in range(rng.choice([0, 1, 1, 2, 3, 8])):
        at, kind = rng.choice([0, 1, -1, rng.randrange(len(rows))]) % len(rows), rng.randrange(9)
        row, cell = rows[at], rng.choice(CELLS)
        column = rng.randrange(len(row) or 1)
        if kind < 3:
            row[column : column + 1] = [cell]
        elif kind == 3:
            row[column : column + 1] = ["".join(row[column : column + 1])[: rng.randrange(20)] + cell]
        elif kind == 4:
            rows[at:at] = [list(rng.choice([*rows, [cell], []])) for _ in range(rng.choice([1, 2, 50]))]
        elif kind == 5:
            row[column:] = rng.choice([[], [*row[column:], cell]])
        elif kind == 6:
            rows[at:] = rng.choice([rows[at:][::-1], [row]])
        else:
            for other in rows[at :: rng.choice([1, 7])]:
                other[column : column + 1] = [cell[:40]]
    mark, end = rng.choice(",,;\t |"), rng.choice(["\n", "\r\n", "\r"])
    text = "".join(mark.join(row) + end for row in rows)
    if mark != "," and rng.random() < 0.3:
        text = re.sub(r"(?<![.\d])(\d+)\.(\d+)(?![.\d])", r"\1,\2", text)
    data = text.encode(rng.choice(["utf-8"] * 5 + ["utf-16", "cp1252"]), "replace")
    return data[: rng.randrange(len(data))] if rng.random() < 0.1 else data


def _loads(path, options):
    channels = LoadChannels(
        **{key: {"column": name, "unit": "kNm"} for key, name in (("mx", "a"), ("my", "b"))}
    )
    record = open_loads(path, channels, ReadOptions(**options))
    chunks = list(record.chunks(None if record.dated else 0))
    assert not any(np.isinf([chunk.mx, chunk.my]).any() for chunk in chunks)
    _check_order(chunks)


def _scada(path, options):
    rows = read_scada(path, Scada(path="-", wind=A, yaw=B, **options), 1_800_000_000 * 10**9)
    assert (np.diff(rows.start_ns) > 0).all() and (rows.wind > 0).all()


def _sensor(path, options):
    record = open_record(path, ReadOptions(**options))
    chunks = list(without_strays(valid_readings(record, TILT), record.note))
    assert all(np.isfinite(chunk.values).all() for chunk in chunks)
    _check_order(chunks)


def _markov(path, options):
    rows = read_markov(path, "kNm", ReadOptions(**options))
    assert np.isfinite(rows[:3]).all() and (rows.counts > 0).all() and (rows.ranges > 0).all()


def _check_order(chunks):
    times = np.concatenate([np.empty(0, np.int64), *(chunk.times_ns for chunk in chunks)])
    assert (times[1:] > times[:-1]).all()


READERS = {
    "loads": (_loads, lambda rng: _signal(rng, " [kNm]")),
    "SCADA": (_scada, lambda rng: _signal(rng, " (m/s)")),
    "sensor": (_sensor, lambda rng: _signal(rng, " [mrad]")),
    "Markov": (_markov, _matrix),
}


def outcome(reader, seed, path):
    """Whether the table was read or refused. A refusal must name the file. Any other error is raised."""
    rng, (read, table) = random.Random(f"{reader} {seed}"), READERS[reader]
    path.write_bytes(_spoilt(rng, table(rng)))
    options = {key: rng.choice(values) for key, values in OPTIONS.items() if rng.random() < 0.06}
    try:
        with capped(), warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            read(path, options)
    except ReadError as error:
        assert str(path) in str(error) and len(str(error)) < 2000, seed
        return "refused"
    except Exception as error:
        raise AssertionError(f"seed {seed}, with {options}") from error
    return "read"


def outcomes(reader, rounds, path):
    return Counter(outcome(reader, seed, path) for seed in range(rounds))
