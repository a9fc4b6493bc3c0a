"""Classic NetCDF, through scipy. NetCDF-4 is HDF5, and is read by `hdf5.py`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import numpy as np
from scipy.io import netcdf_file

from ingest.formats.arrays.contents import Array, Contents, joined_characters

# What the NetCDF library leaves in a place that was never written, by the code of the type.
_DEFAULT_FILL = {"h": -32_767, "i": -2_147_483_647, "f": 9.969209968386869e36, "d": 9.969209968386869e36}


class _File(netcdf_file):  # type: ignore[misc]
    def _read_gatt_array(self) -> None:
        """Passes over the file's attributes. scipy would let one named "mode" or "fp" replace its own."""
        self._read_att_array()

    def _read_att_array(self) -> dict[str, object]:
        """Renames a variable's attributes, for the same reason."""
        return {f"@{name.lower()}": value for name, value in super()._read_att_array().items()}


@contextmanager
def open_arrays(file: IO[bytes], finished: bool) -> Iterator[Contents]:
    contents = Contents()
    with _File(file, mmap=True) as dataset:
        for name, variable in dataset.variables.items():
            attributes = {key[1:]: value for key, value in vars(variable).items() if key.startswith("@")}
            if variable.typecode() in _DEFAULT_FILL:
                attributes.setdefault("_fillvalue", _DEFAULT_FILL[variable.typecode()])
            data = np.asarray(variable.data)
            place, *dimensions = (_in_utf8(text) for text in (name, *variable.dimensions))
            array = Array((place,), data.shape, data.dtype, data.__getitem__, attributes, tuple(dimensions))
            contents.arrays.append(joined_characters(array))
        yield contents


def _in_utf8(name: str) -> str:
    return name.encode("latin-1").decode(errors="replace")
