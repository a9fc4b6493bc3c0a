"""The header of a group of Bladed results, which is a .%NN file of keywords and their values."""

import re
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from ingest.errors import ReadError, quoted
from ingest.formats.pairs import header_text
from ingest.record import check_column_count
from ingest.samples import Floats

# A keyword starts its line. Its values may run on over more lines.
_KEYWORD = re.compile(
    r"^(FILE|ACCESS|FORM|RECL|FORMAT|CONTENT|CONFIG|NDIMENS|DIMENS|GENLAB|VARIAB|VARUNIT|AXISLAB|AXIUNIT"
    r"|AXIMETH|AXITICK|AXIVAL|MIN|STEP|NVARS|ULOADS|[A-Z]{5,})(?=\s)",
    re.MULTILINE,
)
_VALUE = re.compile(r"'([^'\n]*)'|(\S+)")
_NUMBER_TYPES = {"R*4": "<f4", "R*8": "<f8", "I*4": "<i4"}
# Bladed stores SI values, and spells a unit by its dimensions: FL is force times length.
_SI_UNITS = {"F": "N", "L": "m", "T": "s", "M": "kg", "A": "rad", "P": "W", "V": "V", "I": "A", "Q": "VAr"}

_Entries = dict[str, list[str]]


@dataclass(frozen=True)
class BladedHeader:
    """What a data file holds: for each time step and each station, a value of each variable.

    A group without stations has one, with an empty label. `number_type` is None if the data are text.
    The times are `listed_s`, or else follow from `start_s` and `step_s`.
    """

    title: str
    variables: list[str]
    units: list[str | None]
    stations: list[str]
    rows: int
    number_type: str | None
    start_s: float = 0.0
    step_s: float = 0.0
    listed_s: Floats | None = None


def is_bladed_header(head: bytes) -> bool:
    """Whether these first bytes are those of a Bladed header."""
    return re.search(rb"(?m)^NDIMENS\s+\d+\s+^DIMENS\s", head) is not None


def read_bladed_header(path: Path) -> BladedHeader:
    try:
        return _header(header_text(path), path)
    except KeyError as error:
        raise ReadError(f"the Bladed header is truncated or damaged: it lacks {error}", path) from None
    except ValueError as error:
        raise ReadError(f"the Bladed header is truncated or damaged: {quoted(error)}", path) from None


def si_unit(code: str) -> str | None:
    """The unit for a code of dimensions, such as m/s^2 for L/TT. A code that is not known stays as it is."""
    if code in ("N", ""):
        return None
    if code == "FL":
        return "Nm"
    if not set(code) <= {*_SI_UNITS, "1", "/"}:
        return code

    def product(letters: str) -> str:
        powers = [(_SI_UNITS.get(letter, letter), len(list(run))) for letter, run in groupby(letters)]
        return "*".join(unit if power == 1 else f"{unit}^{power}" for unit, power in powers)

    return "/".join(map(product, code.split("/")))


def _sections(text: str) -> list[_Entries]:
    """The entries of the whole group, and then those of each axis."""
    sections: list[_Entries] = [{}]
    # The last line may be cut in the middle of a number.
    parts = _KEYWORD.split(text[: text.rfind("\n") + 1])
    for keyword, values in zip(parts[1::2], parts[2::2], strict=True):
        if keyword == "ULOADS":  # Statistics follow.
            break
        if keyword == "AXISLAB":
            sections.append({})
        sections[-1][keyword] = [(text or word).strip() for text, word in _VALUE.findall(values)]
    return sections


def _header(text: str, path: Path) -> BladedHeader:
    group, *axes = _sections(text)
    width, *lengths = map(int, group["DIMENS"])
    title, variables, codes = " ".join(group.get("GENLAB", [])), group["VARIAB"], group["VARUNIT"]
    if not 0 < width == len(variables) == len(codes) or len(axes) != len(lengths):
        raise ValueError("DIMENS does not fit its variables and axes")
    if not 1 <= len(axes) <= 2 or axes[-1]["AXIUNIT"] != ["T"]:
        raise ReadError(f"these Bladed results, {quoted(title)}, are not a time history", path)
    if min(lengths) < 1:
        raise ValueError("DIMENS is not positive")
    check_column_count(width * (lengths[0] if len(axes) == 2 else 1), path)
    stations = _stations(axes[0], lengths[0]) if len(axes) == 2 else [""]
    number_type = None
    if group["ACCESS"] == ["D"] or group.get("FORM") == ["U"]:
        number_type = _NUMBER_TYPES.get(form := "".join(group["FORMAT"]))
        if number_type is None:
            raise ReadError(f"Bladed's FORMAT {quoted(form)} is not read: have it write ASCII output", path)
    known = title, variables, list(map(si_unit, codes)), stations, lengths[-1], number_type
    if "AXIVAL" in axes[-1]:
        return BladedHeader(*known, listed_s=np.array(_axis_values(axes[-1], lengths[-1])))
    (start_s,), (step_s,) = (map(_number, axes[-1][key]) for key in ("MIN", "STEP"))
    if not step_s >= 1e-9:
        raise ValueError(f"its time step is {step_s}")
    return BladedHeader(*known, start_s, step_s)


def _number(text: str) -> float:
    """Bladed prints numbers of single precision, so its 5.0000001E-002 means 0.05."""
    with np.errstate(over="ignore"):
        return float(str(np.float32(text)))


def _axis_values(axis: _Entries, length: int) -> list[float]:
    if "AXIVAL" not in axis:
        (start,), (step,) = (map(_number, axis[key]) for key in ("MIN", "STEP"))
        return [start + i * step for i in range(length)]
    if len(axis["AXIVAL"]) != length:
        raise ValueError("AXIVAL does not fit DIMENS")
    return list(map(_number, axis["AXIVAL"]))


def _stations(axis: _Entries, length: int) -> list[str]:
    if "AXITICK" in axis:
        if len(axis["AXITICK"]) != length:
            raise ValueError("AXITICK does not fit DIMENS")
        return axis["AXITICK"]
    unit = si_unit("".join(axis.get("AXIUNIT", [])))
    return [f"{value:g} {unit or ''}".strip() for value in _axis_values(axis, length)]
