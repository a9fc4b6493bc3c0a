"""MATLAB files of version 7.3, which are HDF5 with each array's axes in reverse order."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import h5py
import numpy as np

from ingest.formats.arrays.contents import MAX_DEPTH, Array, Contents, Place, texts
from ingest.formats.arrays.hdf5 import CACHE_BYTES, members, unreadable
from ingest.formats.arrays.matlab import AN_OBJECT, add_variable


@contextmanager
def open_arrays(file: IO[bytes], finished: bool) -> Iterator[Contents]:
    contents = Contents()
    with h5py.File(file, "r", rdcc_nbytes=CACHE_BYTES) as root:
        for name, member in members(root, (), contents):
            if not name.startswith("#"):  # Those hold what cells and objects refer to.
                add_variable(contents, (name,), _plain(member, (name,), contents))
        yield contents


def _plain(member: Any, place: Place, contents: Contents) -> Any:
    """A group or a dataset, in the form that `add_variable` takes."""
    if why := unreadable(member):
        return why
    if "MATLAB_object_decode" in member.attrs:
        return AN_OBJECT
    if "MATLAB_sparse" in member.attrs or len(place) > MAX_DEPTH:
        return "is not a plain array"
    if member.attrs.get("MATLAB_empty"):
        return Array.of((), np.empty(0))
    if isinstance(member, h5py.Group):
        stored = dict(members(member, place, contents))
        fields = {name: _plain(field, (*place, name), contents) for name, field in stored.items()}
        # In an array of structs, each field lists its values, and has no class of its own.
        if stored and all(
            isinstance(fields[name], list) and "MATLAB_class" not in stored[name].attrs for name in stored
        ):
            structs = [dict(zip(fields, item, strict=True)) for item in zip(*fields.values(), strict=True)]
            return structs[0] if len(structs) == 1 else structs
        return fields
    if h5py.check_ref_dtype(member.dtype):
        return [_plain(member.file[item], (*place, ""), contents) for item in member[()].ravel()]
    if texts(member.attrs.get("MATLAB_class", "")) == ["char"] and member.ndim == 2:
        return Array.of((), np.array(["".join(map(chr, line)) for line in member[()].T]))
    return Array((), member.shape[::-1], member.dtype, lambda where: member[where[::-1]].T)
