"""`basewatch run` on new days of simulated 50 Hz CSV, beside pyarrow's bare parse of the same files.

The turbine's ledger already holds eight days. Each run is a process of its own, timed from start to exit;
the parse is timed without its start-up. They take turns, and the best time of each is given. Memory is the
largest sum over the process tree, in a run that is not timed.

Usage: python -m tests.benchmarks.intake_speed [--days 40] [--shape NAME ...] [--repeat N] [--folder DIR]
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from scipy.signal import resample_poly

import basewatch
from basewatch.demo.loads import RATE_HZ, Site, moments
from tests.benchmarks.farms import cost_of

HZ, EARLIER_DAYS, WINDOWS_A_DAY = 50, 8, 144
ROWS = 600 * HZ
START_MS = 1_767_225_600_000  # 2026-01-01, when the turbine of `basewatch init` is commissioned.
NOISE_NM = 5e4
# Windows in a file, and channels besides Mx and My.
SHAPES = {
    "10-minute": (1, 0),
    "hourly": (6, 0),
    "daily": (WINDOWS_A_DAY, 0),
    "10-minute-logger": (1, 10),
    "daily-logger": (WINDOWS_A_DAY, 10),
}


def weather(index):
    """Mx and My for a window and the minute after it, at the fast rate."""
    wind, bearing = 9 + 4 * np.sin(index / 70) + np.sin(index / 9), 240 + 50 * np.sin(index / 110)
    slow = moments(np.random.default_rng([index + 1, 0]), Site(0.12), wind, bearing, 660 * RATE_HZ)
    return resample_poly(slow, HZ // RATE_HZ, 1, axis=1, padtype="line")


def window_table(index, others):
    """Ten minutes: ISO times, moments in kN m with sensor noise, and other channels of six digits or so."""
    rng = np.random.default_rng([index, 1])
    loads, fade = weather(index)[:, :ROWS], np.linspace(1, 0, 30 * HZ)
    loads[:, : len(fade)] += fade * (weather(index - 1)[:, ROWS:] - loads[:, : 60 * HZ])[:, : len(fade)]
    times = pa.array(START_MS + 1000 // HZ * (index * ROWS + np.arange(ROWS)), pa.timestamp("ms"))
    stamps = pc.utf8_replace_slice(times.cast(pa.string()), 10, 11, "T")
    columns = {"time": pc.binary_join_element_wise(stamps, "Z", "")}
    for name, moment in zip(("TwrBsMxt", "TwrBsMyt"), loads, strict=True):
        columns[name] = np.round((moment + rng.normal(0, NOISE_NM, ROWS)) / 1e3, 2)
    return pa.table(columns | {f"ch{i}": np.round(rng.normal(200, 50, ROWS), 3) for i in range(others)})


def write_records(folder, first_day, days, per_file, others):
    folder.mkdir(parents=True)
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    for first in range(first_day * WINDOWS_A_DAY, (first_day + days) * WINDOWS_A_DAY, per_file):
        with (folder / f"{first:06}.csv").open("wb") as file:
            for index in range(first, first + per_file):
                table = window_table(index, others)
                if index == first:
                    file.write(",".join(table.column_names).encode() + b"\n")
                pyarrow.csv.write_csv(table, file, options)


class Bench:
    """A farm with its earlier days taken in. What is already in `folder` is used again."""

    def __init__(self, folder):
        self.folder, self.farm, self.saved = folder, folder / "farm", folder / "saved"
        if not self.saved.exists():
            cost_of("init", self.farm)
            settings = self.farm / "farm.toml"
            settings.write_text(settings.read_text().replace('"records/T01/*"', '"../records/*/*.csv"'))
            write_records(folder / "records/earlier", 0, EARLIER_DAYS, 6, 0)
            cost_of("run", self.farm)
            shutil.copytree(self.farm, self.saved)

    def rewind(self, records=None):
        """Back to the earlier days, with these records waiting."""
        shutil.rmtree(self.farm)
        shutil.copytree(self.saved, self.farm)
        (link := self.folder / "records/new").unlink(missing_ok=True)
        if records:
            link.symlink_to(records)

    def timed_run(self):
        cost = cost_of("run", self.farm, watched=False)
        return cost.seconds, cost.cpu

    def samples(self):
        return basewatch.farm_status(basewatch.load_farm(self.farm))[0]["samples"]


def bare_parse(records):
    start, processor = time.perf_counter(), time.process_time()
    for path in sorted(records.iterdir()):
        pyarrow.csv.read_csv(path)
    return time.perf_counter() - start, time.process_time() - processor


def compare(bench, records, days, repeat):
    bench.rewind(records)
    peak = cost_of("run", bench.farm).megabytes
    runs, parses = [], []
    for _ in range(repeat):
        parses.append(bare_parse(records))
        bench.rewind(records)
        runs.append(bench.timed_run())
    assert bench.samples() == (EARLIER_DAYS + days) * WINDOWS_A_DAY * ROWS
    (run, run_cpu), (parse, parse_cpu) = np.min(runs, axis=0), np.min(parses, axis=0)
    size = sum(path.stat().st_size for path in records.iterdir()) / 1e9
    return (
        f"{size:.2f} GB, run {run:.2f} s ({run_cpu:.2f} s CPU), parse {parse:.2f} s ({parse_cpu:.2f} s CPU), "
        f"{run / parse:.1f} times ({run_cpu / parse_cpu:.1f} by CPU), {peak:.0f} MB"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=4, help="new days; 40 for ten times the data")
    parser.add_argument("--shape", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="keep the records here, for the next time")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((given.folder or Path(scratch)).resolve())
        bench.rewind()
        idle, idle_cpu = min(bench.timed_run() for _ in range(given.repeat + 1))
        print(f"Nothing new: {idle:.2f} s ({idle_cpu:.2f} s CPU)")
        for shape in given.shape:
            records = bench.folder / f"{shape}-{given.days}"
            if not records.exists():
                write_records(records, EARLIER_DAYS, given.days, *SHAPES[shape])
            print(f"{given.days} days, {shape}: {compare(bench, records, given.days, given.repeat)}")
            if not given.folder:
                shutil.rmtree(records)


if __name__ == "__main__":
    main()
