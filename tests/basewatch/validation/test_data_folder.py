"""Files of test results as people save them. The rows are made up."""

import pytest

from basewatch.errors import InputError
from basewatch.validation.data_folder import read_specimens


def depths(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_text(text, encoding=encoding)
    return read_specimens(tmp_path / "t.csv", lambda row: row["d_mm"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "nr,d_mm,note\n1,203.2,\n2,9,doubtful\n3,1500,\n",
        "Beams\n\nNR; D mm; Note\n1;203,2;\n;;\n2;9;doubtful\n  \n3;1.500;\n",
    ],
)
def test_any_way_of_saving_reads_the_same(tmp_path, text, encoding):
    assert depths(tmp_path, text, encoding) == [("1", 203.2), ("3", 1500)]


@pytest.mark.parametrize("line", [2, 3])
def test_a_bad_cell_is_named_and_not_skipped(tmp_path, line):
    rows = [f"{'deep' if n == line else 200},{n},5\n" for n in range(2, 7)]
    with pytest.raises(InputError, match=f"line {line}: d_mm must be a positive number, and is 'deep'"):
        depths(tmp_path, "d_mm,nr,b_mm\n" + "".join(rows))
