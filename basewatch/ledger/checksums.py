"""Checksums of stored rows. SQLite finds a damaged page, but not a damaged value within one."""

import sqlite3
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

CHECKED = {
    "turbines": (
        "source_fingerprint", "cursor", "case_key", "alert_fingerprint", "assessment_pending",
        "unassessed_ns", "failure", "source_error", "notes", "samples", "missing", "valid_ns", "scada_ns",
        "run_at", "model_version", "unchecked_ns", "verified_ns", "predecessors", "retired", "left_out",
        "inputs_stamp", "source_key",
    ),
    "windows": (
        "start_ns", "end_ns", "first_ns", "last_ns", "samples", "missing", "covered_ns", "valid_ns",
        "peak_nm", "peak_ns", "origin", "data",
    ),
    "pieces": ("start_ns", "stream", "taken", "quality_flags", "data", "shm_moments"),
    "set_aside": ("start_ns", "end_ns", "cause", "stream", "peak_nm", "peak_ns", "content"),
    "readings": ("day_ns", "channel", "data"),
    "pasts": ("day_ns", "settings", "data"),
    "bases": (
        "plan", "key", "until_ns", "source", "days", "capture_matrix_days", "uses_capture_matrix",
        "from_valid", "fill", "future", "capture_matrix",
    ),
    "models": ("key", "baseline", "as_built"),
    "checkpoints": (
        "case_key", "until_ns", "last_ns", "open_until_ns", "bookkeeping", "residue", "model", "snapshot",
    ),
    "assessments": ("data_until_ns", "assessment", "equivalent_loads"),
}  # fmt: skip
"""By table, the fields that its checksum covers. The turbine's id is left out, so that it can be renamed."""

_DEFLATED_FROM = {"windows": 4, "pieces": 4, "readings": 0}
"""By table, where the zlib stream in `data` begins. Older rows rely on its own checksum."""
_AS_STORED = {"INTEGER": int, "REAL": float, "TEXT": str, "BLOB": bytes}


class DamagedData(sqlite3.DatabaseError):
    """A stored row is not what was written."""


def checksum(values: Iterable[Any]) -> int:
    """The CRC-32 of a row's values, as SQLite returns them."""
    total, others = 0, []
    for value in values:
        if type(value) is bytes:
            total = zlib.crc32(value, total)
        else:
            others.append(value)
    return zlib.crc32(ascii(others).encode(), total)


def checksum_to_store(table: str, row: Mapping[str, Any], types: Sequence[str]) -> int:
    """`types` are those of the table's checked columns. SQLite converts to them, and stores NaN as NULL."""
    values = zip((row[name] for name in CHECKED[table]), types, strict=True)
    return checksum(None if v is None or v != v else _AS_STORED[kind](v) for v, kind in values)


def is_intact(table: str, values: Sequence[Any], stored: int | None) -> bool:
    """Whether a row's checked values are those that were written. Before version 4, none had a checksum."""
    if stored is not None:
        return checksum(values) == stored
    if table in _DEFLATED_FROM:
        try:
            zlib.decompress(values[CHECKED[table].index("data")][_DEFLATED_FROM[table] :])
        except (zlib.error, TypeError):
            return False
    return True
