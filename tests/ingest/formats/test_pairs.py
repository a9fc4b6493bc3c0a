"""The headers of HAWC2 and Bladed, after an editor or a transfer has saved them again."""

import numpy as np
import pytest

from ingest import ReadError
from tests.ingest.formats.writers import bladed, hawc2

MY = [5, -6, 7]
PAIRS = {
    "HAWC2": hawc2("BINARY", {"Mx": [1, 2, 3], "Tower My": MY}),
    "Bladed": bladed("single", np.column_stack([[1, 2, 3], MY]), stations=""),
}
SAVED = {
    "carriage returns": lambda text: text.replace(b"\r\n", b"\n").replace(b"\n", b"\r"),
    "no last line end": bytes.rstrip,
    "hard spaces": lambda text: text.replace(b" ", "\xa0".encode()),
    "byte-order mark": lambda text: b"\xef\xbb\xbf" + text,
}


@pytest.mark.parametrize("form", PAIRS)
@pytest.mark.parametrize("saved", SAVED)
def test_a_header_that_was_saved_again_is_read(write, read, form, saved):
    header, data = (write(content, name) for name, content in PAIRS[form].items())
    header.write_bytes(SAVED[saved](header.read_bytes()))
    assert read(data, ["Tower My"]).values[:, 0].tolist() == MY


@pytest.mark.parametrize("lost", range(2, 10))
def test_a_scale_factor_that_is_cut_short_is_refused(write, read, lost):
    header, data = (write(content, name) for name, content in PAIRS["HAWC2"].items())
    header.write_bytes(header.read_bytes()[:-lost])
    with pytest.raises(ReadError, match="truncated"):
        read(data, ["Tower My"])
