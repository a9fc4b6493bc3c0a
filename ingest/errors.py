"""What goes wrong when a record is read."""

from pathlib import Path


class ReadError(Exception):
    """A record cannot be read. The message is "path, place: problem", without the parts that are not known.

    `problem` names the value at fault, and the key of the farm file that settles it. `place` is a position
    in the file, such as "line 12". `detail` is the message without the path, for callers that name the file
    in their own way.
    """

    def __init__(self, problem: str, path: Path | None = None, place: str | None = None) -> None:
        self.problem, self.path, self.place = problem, path, place
        super().__init__(self.detail if path is None else self.naming(str(path)))

    @property
    def detail(self) -> str:
        return f"{self.place}: {self.problem}" if self.place else self.problem

    def naming(self, name: str) -> str:
        """The message, with `name` for the file."""
        return f"{name}{', ' if self.place else ': '}{self.detail}"


class MissingChannel(ReadError):
    """The record has no channel of that name, or more than one."""


class Unfinished(ReadError):
    """The file's writer has not closed it. It can be read with `finished`, once nothing writes to it."""


class UnitError(ReadError):
    """A channel's unit is unknown, absent, of the wrong kind, or contradicts the file."""


def quoted(value: object) -> str:
    """A value from a file, short and free of control characters, for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def storable(text: str) -> str:
    """The text with lone surrogates written as escapes, since neither SQLite nor a file can hold them.

    They come from the undecodable bytes of a file's name, and JSON can spell them too.
    """
    return text.encode(errors="backslashreplace").decode()
