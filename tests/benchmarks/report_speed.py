"""How long `basewatch report` takes for a large farm.

    basewatch demo demo-farm
    python -m tests.benchmarks.report_speed demo-farm [--turbines 100] [--days 90]

Every turbine is a copy of the demo's most damaged one, with a window for each ten minutes of the last `days`
and an assessment for each of those days. The ledger takes about 0.5 MB for each turbine and day.
"""

import argparse
import re
import shutil
import sqlite3
import tempfile
from contextlib import closing
from itertools import cycle
from pathlib import Path

from basewatch.intake.partial_windows import stored
from basewatch.ledger.loads import MEASURED, LoadStore
from basewatch.ledger.turbines import TurbineState
from counting.blocks import WINDOW_NS
from counting.periods import DAY_NS
from counting.windows import CountedWindow
from tests.benchmarks.farms import cost_of, multiply
from tests.long_record import moved

MODEL = "T03"


def lengthen(db, days):
    query = "SELECT data FROM windows WHERE turbine = ? AND origin = ? ORDER BY start_ns"
    real = [CountedWindow.from_bytes(data) for (data,) in db.execute(query, (MODEL, MEASURED))]
    starts = range(real[0].start_ns - days * DAY_NS, real[0].start_ns, WINDOW_NS)
    db.execute("DELETE FROM windows WHERE turbine = ? AND origin != ?", (MODEL, MEASURED))
    windows = (stored(moved(window, start), MEASURED) for start, window in zip(starts, cycle(real)))
    LoadStore(db, MODEL).store_windows(windows, TurbineState(MODEL))
    query = "SELECT * FROM assessments WHERE turbine = ? ORDER BY data_until_ns DESC"
    last = dict(db.execute(query, (MODEL,)).fetchone())
    rows = [last | {"data_until_ns": last["data_until_ns"] - day * DAY_NS} for day in range(1, days + 1)]
    db.executemany(f"INSERT OR REPLACE INTO assessments VALUES (:{', :'.join(last)})", rows)


def build(demo, folder, turbines, days):
    shutil.copytree(demo, folder)
    names = [f"W{number:03}" for number in range(turbines)]
    head, *tables = (folder / "farm.toml").read_text(encoding="utf-8").split("[[turbines]]")
    table = re.sub(r"(?m)^position = .*\n", "", next(table for table in tables if f'id = "{MODEL}"' in table))
    for number, name in enumerate(names):
        place = f"position = {{ latitude = {55 + number // 10 / 150}, longitude = {8 + number % 10 / 70} }}"
        head += "[[turbines]]" + table.replace(f'id = "{MODEL}"', f'id = "{name}"\n{place}')
    (folder / "farm.toml").write_text(head, encoding="utf-8")
    with closing(sqlite3.connect(folder / "ledger.sqlite")) as db:
        db.row_factory = sqlite3.Row
        db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        lengthen(db, days)
        multiply(db, MODEL, names)
        db.executescript("PRAGMA journal_mode = WAL")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("demo", type=Path)
    parser.add_argument("--turbines", type=int, default=100)
    parser.add_argument("--days", type=int, default=90)
    parser.add_argument("--out", type=Path, help="keep the report here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        farm, out = Path(scratch, "farm"), options.out or Path(scratch, "out")
        build(options.demo, farm, options.turbines, options.days)
        cost = cost_of("report", farm, "--out", out)
        print(
            f"{options.turbines} turbines, {options.days} days, ledger "
            f"{(farm / 'ledger.sqlite').stat().st_size / 1e9:.1f} GB: {cost}, "
            f"PDF {(out / 'fleet.pdf').stat().st_size / 1e6:.1f} MB"
        )


if __name__ == "__main__":
    main()
