from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ingest import QualityLimits, open_loads

START_NS = 1_767_225_600 * 10**9  # 2026-01-01


@pytest.fixture
def table(tmp_path):
    """Writes simulated channels against seconds since the start of 2026."""

    def table(seconds, name="loads", **columns):
        times = pa.array(START_NS + np.rint(seconds * 1e9).astype(np.int64), pa.timestamp("ns", "UTC"))
        pq.write_table(pa.table({"time": times, **columns}), tmp_path / name)
        return tmp_path / name

    return table


@pytest.fixture(scope="session")
def loads():
    def loads(paths, channels, moment=None):
        record = open_loads(
            paths, channels, quality_limits=moment and QualityLimits(characteristic_moment_nm=moment)
        )
        chunks = list(record.chunks())
        quality_flags = [flag for chunk in chunks for flag in chunk.quality_flags]
        return SimpleNamespace(
            **{key: np.concatenate([getattr(c, key) for c in chunks]) for key in ("times_ns", "mx", "my")},
            quality_flags=quality_flags,
            kinds={(flag.kind, flag.channel) for flag in quality_flags},
            notes=" ".join(record.notes),
        )

    return loads


@pytest.fixture
def sway():
    """Half an hour of simulated moments at 10 Hz, in N*m."""
    seconds = np.arange(18_000) / 10
    noise = np.random.default_rng(0).normal(0, 5e4, (2, len(seconds)))
    return seconds, 6e6 * np.sin(1.9 * seconds) + noise[0], 4e7 + 1.5e7 * np.sin(2.1 * seconds) + noise[1]
