"""Two layouts of HDF5 that would be misread array by array: HAWC2's results, and the frames of pandas."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest.formats.arrays.contents import Array, Contents, Place, texts
from ingest.samples import Floats

_Groups = Mapping[Place, Mapping[str, Any]]
"""The attributes of each group."""


def is_hawc2_results(attributes: Mapping[str, Any]) -> bool:
    return "".join(texts(attributes.get("type", ""))).lower() == "general time series data format"


def hawc2_results(stored: Sequence[Array], groups: _Groups) -> list[Array]:
    """The times and the channels of a GTSDF file, which holds blocks of rows, each packed in its own way."""
    arrays = {array.place: array for array in stored}
    blocks = sorted((p[0] for p in groups if len(p) == 1 and re.fullmatch(r"block\d+", p[0])), key=_in_order)
    ends = np.cumsum([arrays[block, "data"].shape[0] for block in blocks])

    def values(block: str, rows: slice, column: int) -> Floats:
        packed = arrays[block, "data"].read((rows, column))
        if (block, "gains") not in arrays:
            return packed.astype(float)
        gain, offset = (float(arrays[block, name].whole().ravel()[column]) for name in ("gains", "offsets"))
        missing = packed == np.iinfo(packed.dtype).max if packed.dtype.kind in "iu" else False
        return np.where(missing, np.nan, packed * gain + offset)

    def seconds(block: str, rows: slice) -> Floats:
        listed, stated = arrays.get((block, "time")), groups[block,]
        steps = listed.read((rows,)).astype(float) if listed else np.arange(rows.start, rows.stop)
        return steps * np.ravel(stated.get("time_step", 1.0))[0] + np.ravel(stated.get("time_start", 0.0))[0]

    def joined(read: Callable[..., Floats], where: tuple[Any, ...]) -> Floats:
        rows, *column = where
        parts = (
            read(block, slice(max(rows.start, first) - first, min(rows.stop, end) - first), *column)
            for block, first, end in zip(blocks, [0, *ends], ends, strict=False)
            if first < rows.stop and end > rows.start
        )
        return np.concatenate(list(parts))

    rows, width = int(ends[-1]), arrays[blocks[0], "data"].shape[1]
    lists = {key: arrays.get((f"attribute_{key}",)) for key in ("names", "units")}
    labels = {key: texts(array.whole()) for key, array in lists.items() if array}
    number = np.dtype(float)
    # The channels come first, so that they keep HAWC2's numbers.
    return [
        Array(("data",), (rows, width), number, partial(joined, values), labels, ("elapsed", ""), True),
        Array(("elapsed",), (rows,), number, partial(joined, seconds), {"units": "s"}, ("elapsed",)),
    ]


def _in_order(block: str) -> int:
    return int(block.removeprefix("block"))


def pandas_frames(contents: Contents, groups: _Groups) -> None:
    """Gives the blocks of each frame their names, and its index its dates."""
    arrays = {array.place: array for array in contents.arrays}
    for group, stated in groups.items():
        if not (kind := "".join(texts(stated.get("pandas_type", "")))):
            continue
        own = {place[-1]: arrays.pop(place) for place in list(arrays) if place[: len(group)] == group}
        if kind != "frame" or "axis1" not in own:
            contents.left_out[group] = "is a pandas table that is not read: save it with to_parquet"
            continue
        for name, array in own.items():
            if name == "axis1":
                index = replace(array, attributes={"name": "index"}, dimensions=("axis1",))
                arrays[array.place] = _dated(index, array.attributes)
            elif name.endswith("_values") and len(array.shape) == 2 and array.dtype.kind != "O":
                names = texts(own[name.replace("_values", "_items")].whole())
                block = replace(array, attributes={"names": names}, dimensions=("axis1", ""))
                arrays[array.place] = _dated(block, array.attributes)
    contents.arrays = list(arrays.values())


def _dated(array: Array, stated: Mapping[str, Any]) -> Array:
    """The array as dates, if pandas has stored dates in it. They are in UTC if they had a zone."""
    kind = "".join(texts(stated.get("kind", stated.get("value_type", ""))))
    if not (match := re.match(r"datetime64(?:\[(\w+))?", kind)):
        return array

    def read(where: tuple[int | slice, ...]) -> NDArray[Any]:
        return array.read(where).astype(f"datetime64[{match[1] or 'ns'}]").astype("datetime64[ns]")

    attributes = {**array.attributes, "zoned": "tz" in stated}
    return replace(array, dtype=np.dtype("datetime64[ns]"), read=read, attributes=attributes)
