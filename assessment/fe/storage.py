"""An integrator's state as named arrays, so that it can be stored without pickle and resumed exactly."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.damage import FatigueDamage
from assessment.fe.failure import Cause, Failure
from assessment.fe.model import MaterialState
from assessment.fe.stress_table import StressTable

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Arrays = TypeVar("Arrays", bound="DataclassInstance")


_STORED_NAMES = {
    "max_crack_strain": "opening",
    "second_crack_strain": "second_opening",
    "max_compressive_strain": "squeeze",
    "compression_angle": "squeeze_angle",
    "plastic_gap": "slack",
    "paris_integral": "effort",
    "miner_sum": "code",
    "load_range": "reach",
    "displacements": "shapes",
}
"""The arrays and fields of arrays that a checkpoint holds under another name."""
_FIELD_NAMES = {stored: name for name, stored in _STORED_NAMES.items()}
_INTEGRATOR_ARRAYS = ("solved", "load_range", "displacements")


def pack(prefix: str, arrays: "DataclassInstance") -> dict[str, Any]:
    """The arrays of a dataclass, by the names under which they are stored."""
    return {
        _key(prefix, field.name): _with_names(getattr(arrays, field.name), _STORED_NAMES)
        for field in fields(arrays)
    }


def unpack(prefix: str, kind: type[Arrays], stored: Mapping[str, Any]) -> Arrays:
    """The dataclass that `pack` stored under this prefix."""
    return kind(*(_with_names(stored[_key(prefix, field.name)], _FIELD_NAMES) for field in fields(kind)))


def _key(prefix: str, name: str) -> str:
    return f"{prefix}.{_STORED_NAMES.get(name, name)}"


def _with_names(array: Any, names: Mapping[str, str]) -> Any:
    """A view of a structured array, with these of its fields renamed."""
    if array.dtype.names is None:
        return array
    layout = [(names.get(name, name), array.dtype[name]) for name in array.dtype.names]
    return array.view(np.dtype(layout, align=True))


def archived(arrays: Mapping[str, Any]) -> bytes:
    """The arrays as the bytes of an .npz file, like `np.savez_compressed` but in half the time."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as file:
                np.save(file, array, allow_pickle=False)
    return buffer.getvalue()


def failure_from(values: Mapping[str, Any]) -> Failure:
    """The `Failure` whose fields were stored as this JSON object."""
    return Failure(Cause(values["cause"]), values["part"], values["x"], values["y"])


def pack_integrator(prefix: str, integrator: CycleJumpIntegrator) -> dict[str, Any]:
    """All that loading has changed in an integrator, as arrays whose names begin with `prefix`.

    The model, the options and the code checks are not included.
    """
    failure = integrator.failure and asdict(integrator.failure)
    stored = pack(f"{prefix}.state", integrator.state) | pack(f"{prefix}.wear", integrator.damage)
    if integrator.table is not None:
        stored |= pack(f"{prefix}.table", integrator.table)
    stored |= {_key(prefix, name): getattr(integrator, name) for name in _INTEGRATOR_ARRAYS}
    return stored | {prefix: np.array(json.dumps([integrator.cycles, failure, integrator.failure_load]))}


def unpack_integrator(prefix: str, integrator: CycleJumpIntegrator, stored: Mapping[str, Any]) -> None:
    """Restore what `pack_integrator` stored, into a new `integrator` of the same model."""
    integrator.state = unpack(f"{prefix}.state", MaterialState, stored)
    integrator.damage = unpack(f"{prefix}.wear", FatigueDamage, stored)
    if f"{prefix}.table.loads" in stored:
        integrator.table = unpack(f"{prefix}.table", StressTable, stored)
    integrator.solved, integrator.load_range, integrator.displacements = (
        stored[_key(prefix, name)] for name in _INTEGRATOR_ARRAYS
    )
    integrator.cycles, failure, integrator.failure_load = json.loads(str(stored[prefix]))
    integrator.failure = failure and failure_from(failure)
