import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ingest import ReadError

NAN = np.nan
reusing_files = settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])


@reusing_files
@given(
    values=st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 2), min_size=3, max_size=25),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", "\n\n"]),
    title=st.sampled_from([[], ["Tower loads, Süd 1"], ["# exported 2026-01-01", ""], ["Rate: 2"]]),
    quote=st.sampled_from(["", '"']),
)
def test_any_way_of_saving_reads_the_same(
    write, read, small_blocks, values, marks, encoding, end, title, quote
):
    rows = [["Time", "MX", "My"], ["(s)", "(kN·m)", "(kN·m)"]]
    rows += [[f"{x:.17e}".replace(".", marks[1]) for x in (i / 2, *pair)] for i, pair in enumerate(values)]
    lines = title + [marks[0].join(quote + cell + quote for cell in row) for row in rows]
    got = read(write((end.join(lines) + end).encode(encoding)))
    np.testing.assert_array_equal(got.values, values)
    assert got.record.find("mx").unit == "kN·m"
    assert got.times[-1] == (len(values) - 1) * 500_000_000


@pytest.mark.parametrize("style", ["{:.3f}", "{:.4E}", "{:g}", "{:.0f}", "{!r}"])
def test_a_file_cut_anywhere_gives_only_true_values(write, read, style):
    true = np.random.default_rng(1).normal(0, 3000, (12, 2)).tolist()
    lines = [
        f"2026-01-01T00:00:{i:02}Z,{style.format(x)},{style.format(y)}\n" for i, (x, y) in enumerate(true)
    ]
    text = "time,mx,my\n" + "".join(lines)
    whole = read(write(text)).values
    for cut in range(len(text) - len(lines[-1]) + 1, len(text)):
        got = read(write(text[:cut]))
        assert len(got.values) == 12 or (len(got.values) == 11 and "cut short" in got.notes)
        np.testing.assert_allclose(got.values, whole[: len(got.values)], rtol=1e-14)


def test_a_last_line_without_an_end(write, read):
    assert len(read(write("t,mx,my\n0,1.50,2.25\n1,1.50,2.75\n2,1.50,3.25")).times) == 3
    assert read(write("t,mx,my\n0,1,2\n1,3,4"), finished=True).values[-1].tolist() == [3, 4]


@pytest.mark.parametrize(
    ("body", "expected", "note"),
    [
        (
            "0,1,2\n\n,,\n# pause\n1,,NAN\nt,mx,my\n2,#N/A,INF\nTotal,1,2\n",
            [[1, 2], [NAN, NAN], [NAN, NAN]],
            "without a time",
        ),
        ("0,1,2,\n1,3,4,\n", [[1, 2], [3, 4]], ""),
        ("0,1,2\n1,3\n2,5,6\n", [[1, 2], [NAN, NAN], [5, 6]], "too few cells"),
        ("0,1,2\n1,3,4\0\0\0\0002,5,6\n", [[1, 2], [5, 6]], "NUL"),
        ('0,"1,234.5",\u22122\n1,1.5D+02,****\n', [[1234.5, -2], [150, NAN]], ""),
        ("gain,1,1\n0,1,2\n1,3,4\n", [[1, 2], [3, 4]], "part of the header"),
        ("2026-01-01T00:0", np.empty((0, 2)), "cut short"),
        ("0,,\n1,3,4\n", [[NAN, NAN], [3, 4]], ""),
    ],
)
def test_untidy_rows(write, read, body, expected, note):
    got = read(write("t,mx,my\n" + body))
    np.testing.assert_array_equal(got.values, expected)
    assert note in got.notes


@pytest.mark.parametrize(
    ("text", "message", "options", "last"),
    [
        (
            "t,mx,my\n0,1,2\n1,ERR,4\n",
            "line 3: 'ERR'.*missing_values",
            {"missing_values": ["err", 4]},
            [NAN, NAN],
        ),
        ("t,mx,my\n0,ERR,ERR\n1,3,4\n", "line 2: 'ERR'", {"missing_values": ["ERR"]}, [3, 4]),
        ("t\tmx\tmy\n0\t1,234\t2\n1\t5,678\t3\n", "'1,234'.*decimal", {"decimal": ","}, [5.678, 3]),
        ("t;mx;my\n0;1.234;2\n1;5.678;3\n", "'1.234'.*decimal", {"decimal": ","}, [5678, 3]),
        ("t,mx,my\n0,1,2\nsoon,3,4\n2,5,6\n", "line 3: 'soon' is not a time", None, None),
        ("t,mx,my\n0,1,2\n1,3,4\n2,5,6,7\n", "line 4: 4 cells", None, None),
        ("t,mx,my\n0,1,5,2,5\n1,3,5,4,5\n", "5 cells", None, None),
        ("t,mx,my\n0,1,2\n1,1,2\nt,my,mx\n2,3,4\n", "line 4: a second header", None, None),
        ("t,id,mx,my\n0,A,1,2\n0,B,3,4\n1,A,5,6\n1,B,7,8\n", "several records", None, None),
    ],
)
def test_doubt_is_refused_and_a_key_settles_it(write, read, text, message, options, last):
    with pytest.raises(ReadError, match=message):
        read(write(text))
    if options:
        np.testing.assert_array_equal(read(write(text), **options).values[-1], last)


def test_text_cells_do_not_disturb_the_numbers(write, read):
    got = read(write('t,remark,mx,my\n0,"two\nlines",1,2\n1,padded\0\0,\uff13,4\n2,50% #1,5,6\n'))
    assert got.values.tolist() == [[1, 2], [3, 4], [5, 6]]


def test_decimal_commas_that_start_late(write, read):
    text = "t;mx;my\n" + "".join(f"{i};0;0\n" for i in range(500)) + "500;1,234;0,5\n"
    assert read(write(text)).values[-1].tolist() == [1.234, 0.5]


def test_bare_columns(write, read):
    got = read(write("1.5 2\n2.5 3\n"), [2])
    assert not got.record.timed
    assert got.values.tolist() == [[2], [3]]
    assert read(write("1.5\nNaN\n2.5\n"), [1], rate_hz=4).times.tolist() == [0, 250_000_000, 500_000_000]
    assert read(write("strain\n1,5\n2,25\n"), ["strain"]).values.tolist() == [[1.5], [2.25]]
    with pytest.raises(ReadError, match="one number or two"):
        read(write("1,5\n1,25\n"), [1])


@pytest.mark.parametrize("filler", [",,", "", "# pause", "see the note below"])
@pytest.mark.parametrize(("count", "more"), [(40, 0), (40, 5), (500, 5)])
def test_rows_before_a_run_of_empty_ones_are_kept(write, read, filler, count, more):
    rows = [f"{i},{i},0" for i in range(20 + more)]
    got = read(write("\n".join(["t,mx,my", *rows[:20], *[filler] * count, *rows[20:]]) + "\n"))
    assert got.values[:, 0].tolist() == list(range(20 + more))


@pytest.mark.parametrize("cells", ["|,|", "a;b,on", "on|1,off", "a\tb,x"])
def test_another_delimiter_inside_cells_of_text(write, read, cells):
    rows = "".join(f"2026-01-01 00:00:0{i},{i},7,{cells}\n" for i in range(9))
    assert read(write("time,mx,my,state,brake\n" + rows)).values.tolist() == [[i, 7] for i in range(9)]


def test_column_numbers_and_statistics_around_the_names(write, read):
    header = "1\t2\t3\nTime [s]\tMx [kNm]\tMy [kNm]\n-----\t-----\t-----\nMean\t4\t4\n-----\t-----\t-----\n"
    got = read(write(header + "".join(f"{i}.0\t{i}\t4\n" for i in range(9))))
    assert got.values.tolist() == [[i, 4] for i in range(9)]
    assert got.record.find(3).unit == "kNm"


def test_a_nul_after_the_last_word_of_a_line_costs_nothing(write, read):
    got = read(write("t,mx,my,state\n0,1,2,on\0\n1,3,4,off\0\0\n2,5,6,on\n"))
    assert got.values.tolist() == [[1, 2], [3, 4], [5, 6]]


def test_a_long_form_export_that_went_through_a_spreadsheet(write, read):
    rows = "".join(f"2026-01-01T00:00:0{i}Z;{i},5;{field}\n" for i, field in enumerate(["mx", "mx", "MX."]))
    got = read(write("_TIME;_VALUE;_FIELD\n" + rows), ["mx"])
    assert got.values.tolist() == [[0.5], [1.5]]
    assert "'MX.' were not read" in got.notes
    with pytest.raises(ReadError, match="a header, but no rows"):
        read(write("_time,_value,_field\n"), finished=True)
