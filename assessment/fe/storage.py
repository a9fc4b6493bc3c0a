"""A model's fatigue life as named arrays, so that it can be stored without pickle and resumed exactly."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from assessment.fe.cycle_jump import Fatigue
from assessment.fe.damage import Wear
from assessment.fe.failure import Cause, Failure
from assessment.fe.model import State
from assessment.fe.stress_table import StressTable

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Arrays = TypeVar("Arrays", bound="DataclassInstance")


def pack(prefix: str, arrays: "DataclassInstance") -> dict[str, Any]:
    return {f"{prefix}.{field.name}": getattr(arrays, field.name) for field in fields(arrays)}


def unpack(prefix: str, kind: type[Arrays], stored: Mapping[str, Any]) -> Arrays:
    return kind(*(stored[f"{prefix}.{field.name}"] for field in fields(kind)))


def archived(arrays: Mapping[str, Any]) -> bytes:
    """An .npz file, as from `np.savez_compressed` but in half the time."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as file:
                np.save(file, array, allow_pickle=False)
    return buffer.getvalue()


def failure_from(values: Mapping[str, Any]) -> Failure:
    return Failure(Cause(values["cause"]), values["part"], values["x"], values["y"])


def pack_fatigue(prefix: str, fatigue: Fatigue) -> dict[str, Any]:
    failure = fatigue.failure and asdict(fatigue.failure)
    stored = pack(f"{prefix}.state", fatigue.state) | pack(f"{prefix}.wear", fatigue.wear)
    if fatigue.table is not None:
        stored |= pack(f"{prefix}.table", fatigue.table)
    stored |= {f"{prefix}.{name}": getattr(fatigue, name) for name in ("solved", "reach", "shapes")}
    return stored | {prefix: np.array(json.dumps([fatigue.cycles, failure, fatigue.failure_load]))}


def unpack_fatigue(prefix: str, fatigue: Fatigue, stored: Mapping[str, Any]) -> None:
    """Fill a new `fatigue` of the same model."""
    fatigue.state = unpack(f"{prefix}.state", State, stored)
    fatigue.wear = unpack(f"{prefix}.wear", Wear, stored)
    if f"{prefix}.table.loads" in stored:
        fatigue.table = unpack(f"{prefix}.table", StressTable, stored)
    fatigue.solved, fatigue.reach, fatigue.shapes = (
        stored[f"{prefix}.{name}"] for name in ("solved", "reach", "shapes")
    )
    fatigue.cycles, failure, fatigue.failure_load = json.loads(str(stored[prefix]))
    fatigue.failure = failure and failure_from(failure)
