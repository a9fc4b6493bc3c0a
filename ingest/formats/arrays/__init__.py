"""Formats that hold named arrays: MATLAB, HDF5, NetCDF and MDF.

Each has a module here with a context manager, `open_arrays(file, finished)`, which gives the file's
`Contents`. `columns.py` turns those arrays into columns, and `record.py` finds the times of each. To add such
a format, write that module and recognise its first bytes in `array_format`.

The libraries behind these formats can crash or loop on a damaged file, so they run in `reader_process.py`.
"""

from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec

_HDF5_MARK = b"\x89HDF\r\n\x1a\n"


@dataclass(frozen=True)
class ArrayFormat:
    """`module` reads the format. If it needs a `library`, that comes with basewatch's `extra`."""

    name: str
    module: str
    library: str | None = None
    extra: str | None = None


@cache
def installed_libraries() -> tuple[str, ...]:
    """The libraries of the extras that are installed."""
    return tuple(library for library in ("asammdf", "h5py") if find_spec(library))


def array_format(head: bytes) -> ArrayFormat | None:
    """The format of a file with these first bytes, if it is one of named arrays."""
    if head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return ArrayFormat("MATLAB", "matlab")
    # HDF5 may follow a block of the user's own, as it does in a MATLAB file.
    if any(head.startswith(_HDF5_MARK, at) for at in (0, 512, 1024, 2048)):
        if head.startswith(b"MATLAB"):
            return ArrayFormat("MATLAB 7.3", "matlab_hdf5", "h5py", "matlab")
        if b"_NCProperties" in head or b"_Netcdf4" in head:
            return ArrayFormat("NetCDF-4", "hdf5", "h5py", "netcdf")
        return ArrayFormat("HDF5", "hdf5", "h5py", "hdf5")
    if head.startswith(b"MATLAB ") and b" MAT-file" in head[:20]:  # Cut short, which its reader will say.
        return ArrayFormat("MATLAB", "matlab")
    if head.startswith((b"CDF\1", b"CDF\2")):
        return ArrayFormat("NetCDF", "netcdf_classic")
    if head.startswith((b"MDF     ", b"UnFinMF ")) and head[8:9].isdigit():
        return ArrayFormat(f"MDF{head[8:9].decode()}", "mdf", "asammdf", "mdf")
    return None
