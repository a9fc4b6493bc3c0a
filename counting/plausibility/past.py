"""What is carried from one day to the next."""

from dataclasses import dataclass
from typing import Self

from counting.packing import Format

_FORMAT = Format("past of the loads", b"BWL", 1, ("<i8",))


@dataclass(frozen=True)
class Past:
    tallies: tuple[int, ...] = (0, 0)

    def to_bytes(self) -> bytes:
        return _FORMAT.pack([self.tallies])

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return cls(tuple(_FORMAT.unpack(data)[0].tolist()))
