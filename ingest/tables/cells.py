"""Tells what a cell of text holds, and converts columns of cells to numbers."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ingest.errors import ReadError, quoted
from ingest.samples import Floats, Mask

MISSING_WORDS = (
    "", "nan", "-nan", "+nan", "na", "n/a", "n.a.", "null", "none", "nil", "nat", "<na>", "missing",
    "-", "--", "---", "\u2013", "\u2014", "?",
    "inf", "-inf", "+inf", "infinity", "-infinity", "\\n", "1.#qnan", "-1.#ind",
    "#n/a", "#na", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#name?", "#null!",
)  # fmt: skip
_GROUP = "[ '\u2019\u00a0\u202f\u2009]"
_NUMBER = re.compile(rf"[-+\u2212]?(\d+({_GROUP}\d{{3}})*([.,]\d+)*[.,]?|[.,]\d+)([eEdD][-+\u2212]?\d+)?")
# The minus sign, and the full-width forms of East Asian keyboards.
_TYPOGRAPHIC = {0x2212: "-"} | {code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)}
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$"
_THOUSANDS = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")


class BadRows(ReadError):
    """Some rows of a batch cannot be read. The message is about the first, and `rows` marks them all."""

    rows: Mask


@dataclass(frozen=True)
class Batch:
    """Some rows of a table: arrow arrays by column index, and the place of each row for messages."""

    path: Path
    rows: int
    columns: dict[int, pa.Array]
    place: Callable[[int], str]

    def error(self, row: int, value: object, problem: str) -> ReadError:
        """An error that names the file, the row and the value."""
        return ReadError(f"{quoted(value)} {problem}", self.path, self.place(row))

    def bad_rows(self, rows: Mask, cells: pa.Array, problem: str) -> BadRows:
        """The error for rows that a reader may do without, if they are few."""
        row = int(np.argmax(rows))
        error = BadRows(f"{quoted(cells[row].as_py())} {problem}", self.path, self.place(row))
        error.rows = rows
        return error

    def without(self, rows: Mask) -> "Batch":
        """The batch without the marked rows."""
        kept = np.flatnonzero(~rows)
        columns = {i: array.take(kept) for i, array in self.columns.items()}
        return Batch(self.path, len(kept), columns, lambda row: self.place(int(kept[row])))


def _plain_marks(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_TYPOGRAPHIC)


def is_number(cell: str) -> bool:
    return len(cell) < 64 and _NUMBER.fullmatch(_plain_marks(cell)) is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_WORDS or not cell.strip("*")


def is_text(array: pa.Array) -> bool:
    return pa.types.is_string(array.type) or pa.types.is_large_string(array.type)


def as_numpy(array: pa.Array, kind: type[np.float64 | np.int64]) -> NDArray[Any]:
    """An arrow array that already has this type, as a numpy array.

    `to_numpy` imports pandas, which is slow, so it is used only if the array is empty or has nulls.
    """
    if array.null_count or not len(array):
        return array.to_numpy(zero_copy_only=False)
    return np.frombuffer(array.buffers()[1], kind, len(array), 8 * array.offset)


def decimal_mark(cells: Iterable[str], delimiter: str, path: Path) -> tuple[str | None, ReadError | None]:
    """The decimal mark of these cells, if any. 1,234 alone does not tell, but 0,234 or 1,23 does.

    Where the mark is likely but not proven, it comes with the error to raise if that is not enough.
    """
    votes = {".": 0, ",": 0}
    doubtful, whole = [], False
    cells = list(map(_plain_marks, cells))
    text = " ".join(cells)
    used = [re.escape(mark) for mark in votes if mark in text]
    one_sided = len(used) == 1 and not re.search(rf"{used[0]}\d\d\d{used[0]}", text)
    for cell in filter(is_number, cells):
        marks = re.findall("[.,]", cell)
        if not marks:
            whole |= len(cell.lstrip("-+")) <= 3
        elif _THOUSANDS.fullmatch(cell):
            doubtful.append(cell)
        elif len(marks) > 1 and len(set(marks)) == 1:
            if re.fullmatch(r"[-+]?\d{1,3}([.,]\d{3})+", cell):
                votes["," if marks[0] == "." else "."] += 1
        else:
            votes[marks[-1]] += 1
            if one_sided:  # No cell can vote otherwise.
                break
    if any(votes.values()):
        return max(votes, key=votes.__getitem__), None
    if not doubtful:
        return None, None
    mark = doubtful[0][-4]
    doubt = ReadError(
        f"in {quoted(doubtful[0])} the {mark!r} may mark decimals or thousands: "
        'set decimal = "." or decimal = ","',
        path,
    )
    if (mark == "," and delimiter != ";") or (mark == "." and delimiter == ";" and whole):
        raise doubt
    return mark, None if delimiter == "," else doubt


def numbers(batch: Batch, column: int, decimal: str, missing: Sequence[float | str]) -> Floats:
    """A column as floats, NaN where a cell is empty or marks a missing value. Other text raises BadRows."""
    array = batch.columns[column]
    if not is_text(array):
        try:
            return as_numpy(pc.cast(array, pa.float64(), safe=False), np.float64)
        except pa.ArrowException:
            raise ReadError(f"column {column + 1} holds {array.type}, not numbers", batch.path) from None
    text = pc.utf8_lower(pc.utf8_trim_whitespace(array.fill_null("")))
    words = [*MISSING_WORDS, *(str(mark).strip().lower() for mark in missing)]
    absent = pc.or_(pc.is_in(text, pa.array(words, text.type)), pc.match_substring_regex(text, r"^\*+$"))
    text = pc.if_else(absent, None, text)
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        text = pa.array([cell and cell.translate(_TYPOGRAPHIC) for cell in text.to_pylist()], pa.string())
    group = f"(?:{_GROUP}|[{',' if decimal == '.' else '.'}])"
    grouped = pc.match_substring_regex(text, rf"^[-+]?[1-9]\d{{0,2}}({group}\d{{3}})+([{decimal}]\d*)?$")
    if pc.any(grouped).as_py():
        text = pc.if_else(grouped, pc.replace_substring_regex(text, group, ""), text)
    if decimal == ",":
        text = pc.replace_substring(pc.replace_substring(text, ".", "!"), ",", ".")
    text = pc.replace_substring(text, "d", "e")  # Fortran's double-precision exponent.
    bad = pc.invert(pc.match_substring_regex(text, _PLAIN)).fill_null(False)
    if pc.any(bad).as_py():
        raise _not_numbers(batch, column, bad.to_numpy(zero_copy_only=False), decimal)
    return pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False)


def _not_numbers(batch: Batch, column: int, bad: Mask, decimal: str) -> ReadError:
    """BadRows, unless the cells suggest that the whole column writes its numbers in another way."""
    cells, other = pc.utf8_trim_whitespace(batch.columns[column].fill_null("")), ".,"[decimal == "."]
    problem = f"in column {column + 1} is not a number. "
    contrary = bad & matching(cells, rf"^[-+]?(\d+|\d{{1,3}}([{decimal}]\d{{3}})+)([{other}]\d+)?$")
    about_mark = f"{problem}The decimal mark was taken to be {decimal!r}; decimal sets it"
    if contrary.any():
        proving = matching(
            cells, rf"^[-+]?(\d*[{decimal}](\d\d?|\d{{4,}})|(0|\d{{4,}})[{decimal}]\d+)([eE].*)?$"
        )
        if proving.sum() <= contrary.sum():
            row = int(np.argmax(contrary))
            return batch.error(row, cells[row].as_py(), about_mark)
    if (negative := matching(cells, r"^(\([\d.,]+\)|[\d.,]+-)$")).any() and not matching(
        cells, r"^-\d"
    ).any():
        row = int(np.argmax(negative))
        return batch.error(
            row, cells[row].as_py(), f"{problem}Write a negative number with its minus in front"
        )
    if is_number(cells[int(np.argmax(bad))].as_py()):
        return batch.bad_rows(bad, cells, about_mark)
    return batch.bad_rows(bad, cells, f"{problem}If it marks a missing value, add it to missing_values")


def matching(cells: pa.Array, pattern: str) -> Mask:
    """Which cells of text the regular expression is found in."""
    return pc.match_substring_regex(cells, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def is_whole(cell: str, earlier: Sequence[str]) -> bool:
    """Whether a cell that may have been cut short has as many digits as the `earlier` cells of its column."""
    shape = re.compile(r"[-+]?(\d*)[.,](\d+)(?:[eEdD]([-+]\d+))?")
    this = shape.fullmatch(cell)
    others = [match for text in earlier if (match := shape.fullmatch(text))]
    if this is None or len(others) < 2:
        return False
    if exponents := [len(match[3]) for match in others if match[3]]:
        return len(this[3] or "") >= max(exponents)
    if this[3]:
        return False
    decimals = {len(match[2]) for match in others}
    if len(decimals) == 1:
        return len(this[2]) >= max(decimals)

    def digits(match: re.Match[str]) -> int:
        return len((match[1] + match[2]).lstrip("0"))

    # Past 15 digits, a float has nothing more to tell.
    return digits(this) >= min(15, max(map(digits, others))) or len(this[2]) >= max(decimals)
