"""Reading the bytes of a file, which is decompressed if it is in gzip."""

import gzip
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ingest.errors import ReadError
from ingest.limits import BLOCK_BYTES, EXPANSION_ALLOWANCE_BYTES, MAX_EXPANSION


@contextmanager
def file_errors(path: Path) -> Iterator[None]:
    """Turns the failures of the disk and of gzip into a ReadError."""
    try:
        yield
    except EOFError:
        raise ReadError("the file is truncated: its compressed data stop early", path) from None
    except (zlib.error, gzip.BadGzipFile) as error:
        raise ReadError(f"the gzip data are damaged ({error})", path) from None
    except OSError as error:
        raise ReadError(f"cannot be read: {error.strerror or error}", path) from None


def check_expansion(path: Path, packed: int, unpacked: int) -> None:
    """Refuses compressed data that expand far more than any real record does."""
    if unpacked > EXPANSION_ALLOWANCE_BYTES + MAX_EXPANSION * packed:
        raise ReadError(f"expands to more than {MAX_EXPANSION} times its size, which is the limit", path)


class Source:
    """A file that can be read again and again; it holds nothing open between reads."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.is_file():
            raise ReadError("is not a file" if path.exists() else "no such file", path)
        with path.open("rb") as file:
            self.compressed = file.read(3) == b"\x1f\x8b\x08"

    def blocks(self, size: int = BLOCK_BYTES) -> Iterator[bytes]:
        """The content from its start, in blocks of `size` bytes."""
        with self.path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if self.compressed else file
            while block := stream.read(size):
                check_expansion(self.path, file.tell(), stream.tell())
                yield block

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The content as a file that can be read at any position, which binary formats need."""
        with tempfile.TemporaryFile() if self.compressed else self.path.open("rb") as file:
            if self.compressed:
                file.writelines(self.blocks())
                file.seek(0)
            yield file
