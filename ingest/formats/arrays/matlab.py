"""MATLAB files of versions 5 to 7, through scipy. `matlab_hdf5.py` reads version 7.3."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

import numpy as np
from scipy.io.matlab import MatlabObject, MatlabOpaque, loadmat

from ingest.formats.arrays.contents import MAX_DEPTH, Array, Contents, Place, texts

AN_OBJECT = (
    "is a MATLAB object, such as a table or a datetime, which only MATLAB can read: "
    "save plain vectors, with datenum or posixtime for the times"
)


@contextmanager
def open_arrays(file: IO[bytes], finished: bool) -> Iterator[Contents]:
    contents = Contents()
    for name, value in loadmat(file).items():
        if isinstance(value, MatlabOpaque):  # scipy may give its name only as its first field.
            name = texts(value[0][0])[0] if name == "None" else name
        if not name.startswith("__"):
            add_variable(contents, (name,), _plain(value, 0))
    yield contents


def _plain(value: Any, depth: int) -> Any:
    """One of scipy's values, in the form that `add_variable` takes."""
    if isinstance(value, str):  # scipy's report of a variable that it could not read.
        raise ValueError(value)
    if isinstance(value, MatlabOpaque | MatlabObject):
        return AN_OBJECT
    if not isinstance(value, np.ndarray) or depth > MAX_DEPTH:
        return "is not a plain array"
    items = value.ravel("F") if value.dtype.hasobject else ()
    if value.dtype.names:
        structs = [{name: _plain(item[name], depth + 1) for name in value.dtype.names} for item in items]
        return structs[0] if len(structs) == 1 else structs
    return [_plain(item, depth + 1) for item in items] if value.dtype.hasobject else Array.of((), value)


def add_variable(contents: Contents, place: Place, value: Any) -> None:
    """Adds a value: an Array, a dict for a struct, a list for cells or structs, or why it is left out.

    A list of single numbers or texts is a vector, and so is each such field of a list of structs.
    """
    if isinstance(value, str):
        contents.left_out[place] = value
    elif isinstance(value, Array):
        contents.arrays.append(replace(value, place=place))
    elif isinstance(value, dict):
        for name, member in value.items():
            add_variable(contents, (*place, name), member)
    elif value and all(map(_is_single, value)):
        cells = [item.whole().item() if 0 not in item.shape else None for item in value]
        as_text = any(isinstance(cell, str) for cell in cells)
        vector = np.array([cell or "" for cell in cells], str) if as_text else np.array(cells, float)
        contents.arrays.append(Array.of(place, vector))
    elif value and all(isinstance(item, dict) and all(map(_is_single, item.values())) for item in value):
        add_variable(contents, place, {name: [item[name] for item in value] for name in value[0]})
    else:
        for number, item in enumerate(value, 1):
            add_variable(contents, (*place[:-1], f"{place[-1]}:{number}"), item)


def _is_single(value: Any) -> bool:
    return isinstance(value, Array) and value.dtype.kind in "fiubU" and math.prod(value.shape) <= 1
