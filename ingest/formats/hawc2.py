"""HAWC2 results: a .sel file that describes the channels, beside a binary or ASCII .dat file."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ingest.errors import ReadError
from ingest.formats.pairs import beside, header_text
from ingest.limits import CHUNK_ROWS
from ingest.options import ReadOptions
from ingest.record import Channel, Record, nanoseconds
from ingest.samples import Chunk, Floats, side_by_side
from ingest.source import Source

_SIZES = re.compile(
    r"Scans +Channels +Time.*\n\s*(\d{1,12}) +(\d{1,9}) +(\d{1,9}\.?\d*) +(BINARY|ASCII)", re.IGNORECASE
)


def is_sel(head: bytes) -> bool:
    """Whether these first bytes are those of a HAWC2 .sel file."""
    return re.search(rb"Scans[ \xc2\xa0]+Channels[ \xc2\xa0]+Time", head) is not None


class Hawc2Record(Record):
    """Binary data are 16-bit integers, one whole channel after another, each with its scale factor."""

    _regular = True

    def __init__(self, sel: Path, opened_as: Path, options: ReadOptions) -> None:
        listing, _, factors = header_text(sel).partition("Scale factors:")
        damaged = ReadError("the HAWC2 channel list is damaged or truncated", sel)
        if not (sizes := _SIZES.search(listing)):
            raise damaged
        self._rows, width, self._binary = int(sizes[1]), int(sizes[2]), sizes[4].upper() == "BINARY"
        self._step_s = float(sizes[3]) / max(self._rows, 1)
        lines = [line for line in listing[sizes.end() :].splitlines() if line[:12].strip().isdecimal()]
        try:
            self._factors = [float(factor) for factor in factors.split()]
        except ValueError:
            raise damaged from None
        # The last factor is whole if its line ends, or its exponent has both its digits.
        cut = len(self._factors) != width or not re.search(r"(\s|[eE][-+]\d\d)$", factors[-4:])
        if not 0 < len(lines) == width or self._step_s < 1e-9 or (self._binary and cut):
            raise damaged
        channels = [
            Channel(line[12:43].strip(), line[43:54].strip() or None, number, (line[54:].strip(),))
            for number, line in enumerate(lines, 1)
        ]
        super().__init__(opened_as, options, channels)
        self.format = f"HAWC2 {'binary' if self._binary else 'ASCII'}"
        if (data := beside(sel, ".dat")) is None:
            raise ReadError(f"the HAWC2 data file {sel.with_suffix('.dat').name} is not beside it", sel)
        self._data = data
        if self._binary and (size := data.stat().st_size) != 2 * width * self._rows:
            fault = "truncated" if size < 2 * width * self._rows else "longer than its .sel file says"
            raise ReadError(
                f"the file is {fault}: {size:,} bytes for {self._rows:,} steps of {width} channels", data
            )

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        done = 0
        for values in self._binary_values(channels) if self._binary else self._text_values(channels):
            # The packed time channel is too coarse to use. HAWC2 writes its first row after one step.
            yield Chunk(nanoseconds((done + 1 + np.arange(len(values))) * self._step_s, self.path), values)
            done += len(values)
        if done < self._rows:
            raise ReadError(
                f"the file is truncated: it holds {done:,} of {self._rows:,} time steps", self._data
            )

    def _binary_values(self, channels: Sequence[Channel]) -> Iterator[Floats]:
        for start in range(0, self._rows, CHUNK_ROWS):
            count = min(CHUNK_ROWS, self._rows - start)
            columns = [
                np.fromfile(self._data, "<i2", count, offset=2 * (i * self._rows + start)) * self._factors[i]
                for i in (channel.number - 1 for channel in channels)
            ]
            yield side_by_side(columns, count)

    def _text_values(self, channels: Sequence[Channel]) -> Iterator[Floats]:
        from ingest.formats.delimited import DelimitedRecord, Text

        text = Text(self._data, Source(self._data).blocks, None, self.options.finished)
        table = DelimitedRecord(text, text.head(), ReadOptions(delimiter=" ", decimal=".", header_line=0))
        for chunk in table.chunks([channel.number for channel in channels]):
            yield chunk.values
