import gzip
import io
import struct
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from asammdf import Signal
from nptdms import ChannelObject, TdmsWriter

from tests.ingest.formats import writers

MX, MY = np.arange(40) * 0.5 - 3, np.arange(40) % 7 * 100.0
START = datetime.fromisoformat("2026-03-14T10:00")
TIMES = [START + timedelta(seconds=i / 2) for i in range(40)]
ROWS = list(zip(TIMES, MX.tolist(), MY.tolist(), strict=True))


def outb(file_id):
    length = 12 if file_id == 4 else 10
    data = struct.pack("<h", file_id) + (struct.pack("<h", length) if file_id == 4 else b"")
    data += struct.pack("<iidd", 2, 40, *((4.0, -8.0) if file_id == 1 else (0.0, 0.5)))
    data += b"" if file_id == 3 else struct.pack("<4f", 2, 4, 10, -20)
    data += struct.pack("<i", 2) + b"hi"
    data += b"".join(
        text.ljust(length).encode("latin-1") for text in ("Time", "mx", "my", "(s)", "(kN·m)", "(kN·m)")
    )
    data += (np.arange(40) * 2 - 8).astype("<i4").tobytes() if file_id == 1 else b""
    values = np.column_stack([MX, MY])
    return data + (values if file_id == 3 else (values * [2, 4] + [10, -20]).astype("<i2")).tobytes()


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def tdms(buffer, track=False):
    clock = {} if track else {"wf_start_time": np.datetime64(START), "wf_increment": 0.5}
    with TdmsWriter(buffer) as writer:
        for part in (slice(0, 25), slice(25, 40)):
            channels = [
                ChannelObject("g", n, v[part], {"unit_string": "kNm", **clock})
                for n, v in (("mx", MX), ("my", MY))
            ]
            writer.write_segment(
                channels + [ChannelObject("g", "when", np.array(TIMES, "datetime64[us]")[part])] * track
            )


def xlsx(buffer):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Loads")
    for row in [("Tower loads",), (), ("Time", "mx", "my"), (None, "kNm", "kNm"), *ROWS]:
        sheet.append(row)
    book.save(buffer)


@pytest.fixture(scope="session")
def signal():
    return np.column_stack([MX, MY])


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    """The same 40 samples at 2 Hz in every format."""
    text = "time,mx,my\n" + "".join(f"{t.isoformat()}Z,{x},{y}\n" for t, x, y in ROWS)
    toa5 = (
        '"TOA5","S","CR1000","1"\n"TIMESTAMP","RECORD","mx","my"\n"TS","RN","kNm","kNm"\n"","","Smp","Smp"\n'
    )
    influx = "#group,false\n,result,table,_time,_value,_field,_measurement\n"
    table = pa.table(
        {"time": pa.array(TIMES, pa.timestamp("us", "UTC")), "mx": MX, "my": MY.astype(np.int32)}
    )
    folder, seconds = tmp_path_factory.mktemp("samples"), np.arange(40) / 2
    since = {"units": f"seconds since {START}"}
    variables = {"loads": {"time": START.replace(tzinfo=UTC).timestamp() + seconds, "mx": MX, "my": MY}}
    described = {"time": (seconds, since), "mx": (MX, {"units": "kNm"}), "my": (MY, {"units": "kNm"})}
    signals = [Signal(values, seconds, name=name, unit="kNm") for name, values in (("mx", MX), ("my", MY))]
    arrays = {
        "mat5": writers.matlab(folder / "5.mat", variables, "5"),
        "mat7": writers.matlab(folder / "7.mat", variables, "7"),
        "mat7.3": writers.matlab(folder / "73.mat", variables, "7.3"),
        "hdf5": writers.hdf5(folder / "a.h5", described),
        "netcdf3": writers.netcdf(folder / "3.nc", described, "NETCDF3_CLASSIC"),
        "netcdf4": writers.netcdf(folder / "4.nc", described, "NETCDF4"),
        "mdf4": writers.mdf(folder / "a.mf4", [signals], START.replace(tzinfo=UTC)),
        "mdf4 packed": writers.mdf(folder / "b.mf4", [signals], START.replace(tzinfo=UTC), compression=2),
    }
    return {
        **{form: path.read_bytes() for form, path in arrays.items()},
        "netcdf3.gz": gzip.compress(arrays["netcdf3"].read_bytes(), mtime=0),
        **{f"outb{i}": outb(i) for i in (1, 2, 3, 4)},
        "csv": text.encode(),
        "toa5": (toa5 + "".join(f'"{t}",1,{x},{y}\r\n' for t, x, y in ROWS)).encode(),
        "out": (
            "\nA run\n\n Time  mx  my\n (s) (kN m) (kN m)\n"
            + "".join(f"  {i / 2:6.2f} {x:10.3E} {y:10.3E} \n" for i, (_, x, y) in enumerate(ROWS))
        ).encode(),
        "influx": "\n".join(
            influx + "".join(f",,0,{r[0].isoformat()}Z,{r[i]},{n},loads\n" for r in ROWS)
            for i, n in ((1, "mx"), (2, "my"))
        ).encode(),
        "csv.gz": gzip.compress(text.encode(), mtime=0),
        "outb.gz": gzip.compress(outb(2), mtime=0),
        "parquet": written(lambda buffer: pq.write_table(table, buffer)),
        "tdms": written(tdms),
        "tdms with times": written(lambda buffer: tdms(buffer, track=True)),
        "xlsx": written(xlsx),
    }
