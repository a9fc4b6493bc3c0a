"""HDF5 and NetCDF-4, through h5py. Nothing is read from any other file, whatever this one refers to."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import IO, Any

import h5py

from ingest.formats.arrays.contents import MAX_DEPTH, Array, Contents, Place, joined_characters, texts
from ingest.formats.arrays.hdf5_layouts import hawc2_results, is_hawc2_results, pandas_frames

_ONLY_A_DIMENSION = "This is a netCDF dimension but not a netCDF variable"
# Compressed blocks stay in memory, so that each column of a matrix does not unpack them again.
CACHE_BYTES = 16 << 20


@contextmanager
def open_arrays(file: IO[bytes], finished: bool) -> Iterator[Contents]:
    contents = Contents()
    with h5py.File(file, "r", rdcc_nbytes=CACHE_BYTES) as root:
        groups: dict[Place, dict[str, Any]] = {}
        _walk(root, (), contents, groups, {root.id})
        if is_hawc2_results(groups[()]):
            contents.arrays = hawc2_results(contents.arrays, groups)
        pandas_frames(contents, groups)
        yield contents


def members(group: Any, place: Place, contents: Contents) -> Iterator[tuple[str, Any]]:
    """The groups and datasets that are stored in a group. The others are added to what is left out."""
    for key in group:
        (name,) = texts(key)
        # Even a link within the file may lead on through one that leaves it.
        if (
            group.id.links.get_info(key if isinstance(key, bytes) else key.encode()).type
            != h5py.h5l.TYPE_HARD
        ):
            contents.left_out[*place, name] = "is a link, which is not followed"
        elif why := unreadable(member := group[key]):
            contents.left_out[*place, name] = why
        elif not isinstance(member, h5py.Datatype):
            yield name, member


def unreadable(member: Any) -> str | None:
    """Why a dataset must not or cannot be read, if that is so."""
    if not isinstance(member, h5py.Dataset):
        return None
    storage = member.id.get_create_plist()
    if storage.get_external_count() or storage.get_layout() == h5py.h5d.VIRTUAL:
        return "keeps its data in other files, which are not opened"
    for code, *_ in map(storage.get_filter, range(storage.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            return f"is packed with HDF5 filter {code}, which is not installed: use h5repack -f GZIP=4"
    try:
        return "is empty" if member.shape is None or member.dtype is None else None
    except (TypeError, ValueError):
        return "has a type that is not read"


def attributes_of(member: Any) -> dict[str, Any]:
    attributes = {}
    for name in member.attrs:
        # h5py cannot read every type, and the attributes that matter here have plain ones.
        with suppress(TypeError):
            if name != "REFERENCE_LIST" and not isinstance(value := member.attrs[name], h5py.Empty):
                attributes[texts(name)[0].lower()] = value
    return attributes


def _walk(group: Any, place: Place, contents: Contents, groups: dict[Place, Any], seen: set[Any]) -> None:
    groups[place] = attributes_of(group)
    for name, member in members(group, place, contents):
        if isinstance(member, h5py.Dataset):
            contents.arrays += _arrays(member, (*place, name))
        elif member.id not in seen and len(place) < MAX_DEPTH:
            seen.add(member.id)
            _walk(member, (*place, name), contents, groups, seen)


def _arrays(dataset: Any, place: Place) -> list[Array]:
    attributes = attributes_of(dataset)
    is_scale = texts(attributes.get("class", "")) == ["DIMENSION_SCALE"]
    if is_scale and "".join(texts(attributes.pop("name", ""))).startswith(_ONLY_A_DIMENSION):
        return []
    if dataset.dtype.names:  # A table, with a field for each column.
        units = texts(attributes.get("units", []))
        units = units if len(units) == len(dataset.dtype.names) else [""] * len(dataset.dtype.names)
        return [
            Array((*place, name), dataset.shape, dataset.dtype[name], dataset.fields(name).__getitem__, given)
            for name, given in zip(dataset.dtype.names, ({"units": unit} for unit in units), strict=True)
        ]
    # A fill value marks what was never written. Zero is HDF5's own default, and is also a reading.
    if dataset.dtype.kind in "fiu" and dataset.dtype.itemsize > 1 and dataset.fillvalue != 0:
        attributes.setdefault("_fillvalue", dataset.fillvalue)
    array = Array(place, dataset.shape, dataset.dtype, dataset.__getitem__, attributes)
    if is_scale and dataset.ndim:  # It labels its own first axis. A second one holds its letters.
        array = replace(array, dimensions=(place[-1], *[""] * (dataset.ndim - 1)))
        return [joined_characters(array) if dataset.ndim > 1 else array]
    scales = attributes.get("dimension_list", ())
    if len(scales) == dataset.ndim and all(map(len, scales)):
        names = (texts(dataset.file[references[0]].name)[0].rpartition("/")[2] for references in scales)
        return [joined_characters(replace(array, dimensions=tuple(names)))]
    return [array]
