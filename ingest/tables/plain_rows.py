"""A short cut for the commonest text: rows of short decimal numbers, with or without ISO 8601 times.

It gives exactly what arrow gives, in one pass that steps over the columns that nobody wants. At the first
thing that is not plain it gives up, and the block goes to arrow.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from numba import njit
from numpy.typing import NDArray

from ingest.samples import SECOND_NS, Floats, Times

Bytes = NDArray[np.uint8]

_NOT_PLAIN = -1
"""Given in place of the position at which a cell ends."""
_UNWANTED, _STAMP = -1, -2
"""A column's role, unless it is a row of the values."""

_LINE_END, _QUOTE, _PLUS, _MINUS, _POINT, _COLON, _SPACE, _ZERO, _T, _Z, _E, _SMALL_E = b'\n"+-.: 0TZEe'
# A float holds 15 digits and these powers exactly, so their product or quotient is correctly rounded
# (Clinger 1990, "How to read floating point numbers accurately").
_EXACT_DIGITS = 15
_POWERS = np.array([float(10**power) for power in range(23)])
_FIRST_YEAR, _LAST_YEAR = 1970, 2099
_MONTH_STARTS = (
    np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="M8[M]").astype("M8[D]").view("i8")
)


def plain_columns(
    data: bytes,
    rows: int,
    width: int,
    numbers: Sequence[int],
    stamp: int | None,
    delimiter: str,
    decimal: str,
) -> dict[int, pa.Array] | None:
    """The columns `numbers` and `stamp` of `rows` whole lines, or None unless all of them are plain."""
    if delimiter not in ",;\t| " or delimiter == decimal or not data.endswith(b"\n"):
        return None
    roles = np.full(width, _UNWANTED)
    roles[list(numbers)] = range(len(numbers))
    if stamp is not None:
        roles[stamp] = _STAMP
    times, values = np.empty(rows, np.int64), np.empty((len(numbers), rows))
    zoned = _read_rows(np.frombuffer(data, np.uint8), roles, ord(delimiter), ord(decimal), times, values)
    if zoned not in (0, rows):
        return None
    columns = {column: _as_arrow(row, pa.float64()) for column, row in zip(numbers, values, strict=True)}
    if stamp is not None:
        columns[stamp] = _as_arrow(times, pa.timestamp("ns", "UTC" if zoned else None))
    return columns


def _as_arrow(values: Floats | Times, kind: pa.DataType) -> pa.Array:
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


@njit(cache=True, nogil=True)
def _read_rows(data: Bytes, roles: Times, delimiter: int, decimal: int, times: Times, values: Floats) -> int:
    """Fills in the times and values, and returns how many times have a zone. A line end stops every scan."""
    at = zoned = 0
    for row in range(len(times)):
        for column in range(len(roles)):
            if roles[column] == _UNWANTED:
                while (
                    _byte(data, at) != delimiter
                    and _byte(data, at) != _LINE_END
                    and _byte(data, at) != _QUOTE
                ):
                    at += 1
            elif roles[column] == _STAMP:
                at, times[row], has_zone = _stamp(data, at, delimiter)
                zoned += has_zone
            else:
                at, values[roles[column], row] = _number(data, at, decimal)
            if at == _NOT_PLAIN or _byte(data, at) != (delimiter if column + 1 < len(roles) else _LINE_END):
                return _NOT_PLAIN
            at += 1
    return zoned


@njit(cache=True, forceinline=True)
def _byte(data: Bytes, at: int) -> int:
    return data[np.uint64(at)]  # An unsigned subscript spares numba its check for a negative one.


@njit(cache=True, forceinline=True)
def _digits(data: Bytes, at: int, value: int) -> tuple[int, int]:
    """Where the digits end, and `value` with them written after it."""
    while True:
        digit = _byte(data, at) - _ZERO
        if digit < 0 or digit > 9:
            return at, value
        at, value = at + 1, 10 * value + digit


@njit(cache=True, forceinline=True, error_model="numpy")
def _number(data: Bytes, at: int, decimal: int) -> tuple[int, float]:
    """Such as -12.5 or 1.25E+01."""
    negative = _byte(data, at) == _MINUS
    first = at + negative
    at, mantissa = _digits(data, first, 0)
    digits, power = at - first, 0
    if _byte(data, at) == decimal:
        first = at + 1
        at, mantissa = _digits(data, first, mantissa)
        digits, power = digits + at - first, first - at
    if _byte(data, at) == _E or _byte(data, at) == _SMALL_E:
        sign = _byte(data, at + 1)
        first = at + 1 + ((sign == _MINUS) | (sign == _PLUS))
        at, exponent = _digits(data, first, 0)
        if not 0 < at - first <= 3:
            return _NOT_PLAIN, 0.0
        power += -exponent if sign == _MINUS else exponent
    if not 0 < digits <= _EXACT_DIGITS or abs(power) >= len(_POWERS):
        return _NOT_PLAIN, 0.0
    size = mantissa / _POWERS[-power] if power < 0 else mantissa * _POWERS[power]
    return at, -size if negative else size


@njit(cache=True, forceinline=True)
def _pair(data: Bytes, at: int) -> int:
    """Two digits, or a number too large for any part of a time."""
    tens, units = _byte(data, at) - _ZERO, _byte(data, at + 1) - _ZERO
    return 10 * tens + units if (tens >= 0) & (tens <= 9) & (units >= 0) & (units <= 9) else 9999


@njit(cache=True, forceinline=True)
def _stamp(data: Bytes, at: int, delimiter: int) -> tuple[int, int, bool]:
    """Such as 2026-01-31T23:59:59.98+01:00, perhaps in quotes: its end, its time and if it has a zone."""
    quoted = _byte(data, at) == _QUOTE
    at += quoted
    if at + 19 >= len(data):
        return _NOT_PLAIN, 0, False
    year, month, day = 100 * _pair(data, at) + _pair(data, at + 2), _pair(data, at + 5), _pair(data, at + 8)
    hour, minute, second = _pair(data, at + 11), _pair(data, at + 14), _pair(data, at + 17)
    months = 12 * (year - _FIRST_YEAR) + month - 1
    joint = _byte(data, at + 10)
    if not (
        _byte(data, at + 4) == _byte(data, at + 7) == _MINUS
        and (joint == _T or joint == _SPACE != delimiter)
        and _byte(data, at + 13) == _byte(data, at + 16) == _COLON
        and (_FIRST_YEAR <= year <= _LAST_YEAR and 1 <= month <= 12)
        and 1 <= day <= _MONTH_STARTS[months + 1] - _MONTH_STARTS[months]
        and (hour < 24 and minute < 60 and second < 60)
    ):
        return _NOT_PLAIN, 0, False
    time_ns = ((((_MONTH_STARTS[months] + day - 1) * 24 + hour) * 60 + minute) * 60 + second) * SECOND_NS
    at += 19
    if _byte(data, at) == _POINT:
        first = at + 1
        at, fraction = _digits(data, first, 0)
        if not 0 < at - first <= 9:
            return _NOT_PLAIN, 0, False
        time_ns += fraction * int(_POWERS[9 - (at - first)])
    zone_at = at
    if _byte(data, at) == _Z:
        at += 1
    elif (_byte(data, at) == _PLUS or _byte(data, at) == _MINUS) and at + 6 < len(data):
        hours, minutes = _pair(data, at + 1), _pair(data, at + 4)
        if not (hours < 24 and _byte(data, at + 3) == _COLON and minutes < 60):
            return _NOT_PLAIN, 0, False
        time_ns -= (1 if _byte(data, at) == _PLUS else -1) * (60 * hours + minutes) * 60 * SECOND_NS
        at += 6
    if quoted and _byte(data, at) != _QUOTE:
        return _NOT_PLAIN, 0, False
    return at + quoted, time_ns, at > zone_at
