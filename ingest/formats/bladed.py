"""Bladed results: a .%NN header beside a .$NN file of binary or text data."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ingest.errors import ReadError, quoted
from ingest.formats.bladed_header import BladedHeader, read_bladed_header
from ingest.formats.pairs import companion, has_bladed_suffix, is_header
from ingest.limits import BLOCK_BYTES
from ingest.options import ReadOptions
from ingest.record import Channel, Record, nanoseconds
from ingest.samples import Chunk, Floats
from ingest.source import Source
from ingest.tables.decoding import Lines, whole_lines

# Fortran writes stars for a number that does not fit, and drops the E from an exponent of three digits.
_STARS, _BARE_EXPONENT = re.compile(r"\*+"), re.compile(r"(?<=\d)(?=[-+]\d{3}$)")


class BladedRecord(Record):
    """Each variable at each station is a channel of its own, with a name such as "Tower My at 0 m"."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        if not has_bladed_suffix(path):
            raise ReadError(
                "is part of Bladed's results, which are read as it wrote them: uncompressed, "
                "with a header such as run.%25 beside its data in run.$25",
                path,
            )
        if (other := companion(path)) is None:
            kind, mark = ("data file", "$") if is_header(path) else ("header", "%")
            raise ReadError(f"the Bladed {kind} {path.stem}.{mark}{path.suffix[2:]} is not beside it", path)
        described_by, self._data = (path, other) if is_header(path) else (other, path)
        self._header = header = read_bladed_header(described_by)
        super().__init__(path, options, _channels(header))
        self.format = f"Bladed {'binary' if header.number_type else 'ASCII'}"
        self._regular = header.listed_s is None
        if header.number_type:
            size, step_bytes = self._data.stat().st_size, np.dtype(header.number_type).itemsize
            step_bytes *= len(self.channels)
            self._check_length(size // step_bytes, surplus=size > step_bytes * header.rows)

    def _check_length(self, rows: int, surplus: bool) -> None:
        if surplus:
            raise ReadError(f"holds more than the {self._header.rows:,} time steps of its header", self._data)
        if rows < self._header.rows:
            raise ReadError(
                f"the file is truncated: it holds {rows:,} of {self._header.rows:,} time steps", self._data
            )

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        header, width = self._header, len(self.channels)
        done, rest = 0, np.empty(0)
        for numbers in self._binary_numbers() if header.number_type else self._text_numbers():
            with np.errstate(invalid="ignore"):
                numbers = np.concatenate([rest, numbers])
            count = min(len(numbers) // width, header.rows - done)
            table, rest = numbers[: count * width].reshape(count, width), numbers[count * width :]
            steps = np.arange(done, done := done + count)
            if done == header.rows:
                self._check_length(done, surplus=len(rest) > 0)
            with np.errstate(invalid="ignore"):
                seconds = header.start_s + steps * header.step_s
            times = nanoseconds(seconds if header.listed_s is None else header.listed_s[steps], self.path)
            yield Chunk(times, table[:, [channel.number - 1 for channel in channels]])
        self._check_length(done, surplus=False)

    def _binary_numbers(self) -> Iterator[Floats]:
        with self._data.open("rb") as file:
            while len(numbers := np.fromfile(file, self._header.number_type, BLOCK_BYTES // 8)):
                yield numbers

    def _text_numbers(self) -> Iterator[Floats]:
        last_cell = b""
        for lines in whole_lines(Source(self._data).blocks(), None, self._data):
            if not (cells := lines.data.split()):
                continue
            if not lines.data[-1:].isspace() and len(cells[-1].lstrip(b"-")) < len(last_cell.lstrip(b"-")):
                raise ReadError("the file is truncated in the middle of a number", self._data)
            last_cell = cells[-1]
            try:
                yield np.array(list(map(float, cells)))
            except ValueError:
                yield np.array(list(self._fortran_numbers(lines)))

    def _fortran_numbers(self, lines: Lines) -> Iterator[float]:
        for number, line in enumerate(lines.texts(), lines.first):
            for cell in line.split():
                try:
                    yield np.nan if _STARS.fullmatch(cell) else float(_BARE_EXPONENT.sub("e", cell))
                except ValueError:
                    raise ReadError(f"{quoted(cell)} is not a number", self._data, f"line {number}") from None


def _channels(header: BladedHeader) -> list[Channel]:
    channels: list[Channel] = []
    for station in header.stations:
        places = [station, re.sub(r"^(-?\d+) ", r"\1.0 ", station)] if station else []
        for variable, unit in zip(header.variables, header.units, strict=True):
            # 'Blade 1 My (Root axes)' is also found without its brackets.
            names = [variable, variable.partition(" (")[0]]
            name, *aliases = [f"{name} at {place}" for name in names for place in places] + names
            caution = _axes_caution(header.title, variable, station)
            channels.append(Channel(name, unit, len(channels) + 1, tuple(aliases), caution))
    return channels


def _axes_caution(title: str, variable: str, station: str) -> str | None:
    """Why a moment may not be the Mx or My of the tower base. Bladed's tower axes are those of basewatch."""
    if re.search(r"\bM(xy|yz)\b", variable):
        return "is a resultant, which has no sign or direction: use its two components"
    of_member = re.search(r"(?i)\b(mbr|member|local)", f"{title} {station}")
    if of_member and not re.search(r"(?i)\b(global|GL)\b", title) and re.search(r"\bMx\b", variable):
        return (
            "is in a member's own axes, where Mx is the torsion. "
            "For a vertical member whose z axis is the tower's y, give its My as mx and its Mz as my"
        )
    return None
