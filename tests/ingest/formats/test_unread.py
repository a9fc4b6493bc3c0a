import bz2
import io
import lzma
import pickle
import struct
import tarfile
import zipfile

import numpy as np
import pytest

from ingest import ReadError, open_record

NUMBERS = np.arange(300, dtype="<f4").tobytes()
# Flex begins with the length of a Fortran record, a date and a title.
FLEX = struct.pack("<7i40s", 64, 14, 3, 2026, 10, 0, 0, b"A run".ljust(40)) + NUMBERS


def zipped(name, content=b"time,my\n0,1\n"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


CASES = [
    (b"MULTI_STREAM_FILE_VER0200" + NUMBERS, "a", "Dewesoft.*export it"),
    (zipped("SETUP"), "a.dxz", "Dewesoft.*export it"),
    (b"|CF,2,1,1;|CK,1,3,1,1;\r\n|CG,1,5,1,1,1;" * 30 + NUMBERS, "a.dat", "imc.*export it"),
    (FLEX, "a.int", "Flex result.*export its"),
    (struct.pack("<i", 4) + FLEX[4:], "a.RES", "Flex result.*export its"),
    (struct.pack("<2i", 1, 0) + bytes(40) + NUMBERS, "a.dat", "Flex, BHawC.*export it"),
    (b"\x20\0\0\0BHawC results" + NUMBERS, "a.dat", "BHawC result.*as text"),
    (struct.pack("<hi", 5012, 900) + NUMBERS, "a.bin", "catman.*export it"),
    (b'"TOB3","station","CR1000"\r\n' + NUMBERS, "a.dat", "Campbell.*TOA5"),
    (b"\0\x6b\0\x2b\0UniversalDataBinFile - GANTNER instruments\0" + NUMBERS, "a.dat", "Gantner.*export it"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + NUMBERS, "a.xls", r"\.xls\).*\.xlsx"),
    (zipped("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), "a", r"OpenDocument.*\.xlsx"),
    (zipped("a.csv"), "a.zip", "zip archive.*unpack"),
    (tarfile.TarInfo("a.csv").tobuf(), "a", "tar archive.*unpack"),
    (bz2.compress(NUMBERS), "a", "bzip2.*unpack"),
    (lzma.compress(NUMBERS), "a", "xz.*unpack"),
    (pickle.dumps(list(range(9))), "a", "pickle.*CSV"),
    (b"CDF\5" + NUMBERS, "a.nc", "CDF-5.*nccopy"),
    (struct.pack("<5i3s", 0, 150, 1, 0, 3, b"my") + NUMBERS, "a.mat", "MATLAB.*save -v7"),
]


@pytest.mark.parametrize(("content", "name", "message"), CASES, ids=[case[2] for case in CASES])
def test_a_format_that_is_not_read_is_named_with_its_export(write, content, name, message):
    with pytest.raises(ReadError, match=message) as refusal:
        open_record(write(content, name))
    assert "damaged" not in refusal.value.problem
    assert "truncated" not in refusal.value.problem


@pytest.mark.parametrize("title", ["MATLAB export", "Converted from BHawC", "MDF     export", "FORMAT 2"])
def test_text_is_read_whatever_its_name_and_title(write, read, title):
    path = write(f"{title}\ntime,my\n0,1.5\n1,2.5\n", "bhawc.res")
    assert read(path, ["my"]).values[:, 0].tolist() == [1.5, 2.5]
