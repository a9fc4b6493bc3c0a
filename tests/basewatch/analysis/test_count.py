import csv

import pytest


@pytest.fixture
def count(cli, tmp_path):
    def call(text, *options):
        path = tmp_path / "signal.csv"
        path.write_text(text)
        return cli("count", path, "--channel", "load", *options)

    return call


def rows(path):
    with path.open() as stream:
        return list(csv.DictReader(stream))


def test_the_astm_example(count):
    result = count("load\n-2\n1\n-3\n5\n-1\n3\n-4\n4\n-2", "--rate", 2, "-m", 3, "--check", "--json").json
    total = 0.5 * 3**3 + 1.5 * 4**3 + 0.5 * 6**3 + 8**3 + 0.5 * 9**3
    assert (result["samples"], result["duration_s"], result["cycles"], result["max_range"]) == (9, 4, 4, 9)
    assert result["del"] == {"3": pytest.approx((total / 4) ** (1 / 3))}
    assert result["agrees_with_rainflow"]


def test_gaps_and_missing_values_are_reported(count):
    result = count("time,load\n0,0\n1,5\n2,NaN\n3,-5\n500,0\n501,1\n", "--json").json
    assert (result["samples"], result["missing"], result["duration_s"]) == (5, 1, 4)


def test_without_times_there_is_no_equivalent_load(count):
    done = count("load\n0\n5\n", "--json")
    assert (done.json["duration_s"], done.json["del"]) == (None, {"4": None, "9": None})
    assert "--rate" in done.err


def test_the_check_can_fail(count, monkeypatch):
    monkeypatch.setattr("rainflow.extract_cycles", lambda signal: [(5.0, 2.5, 1.0, 0, 1)])
    assert count("load\n0\n5\n", "--check").status == 1


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("lode\n1\n2\n", (), "'lode'"),
        ("time,load\n0,NaN\n1,NaN\n", (), "no valid sample"),
        ("load\n1\n2\n", ("-m", 0), "-m 0"),
        ("load\n1\n2\n", ("--rate", 0), "rate"),
    ],
)
def test_bad_input_is_named(count, text, options, message):
    done = count(text, *options)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_every_hard_case_agrees_with_the_rainflow_package(count, shared):
    for case in rows(shared / "records/counting-cases.csv"):
        result = count("\n".join(["load", *case["signal"].split()]), "--check", "--json").json
        cycles = [pair.split("x") for pair in case["cycles_as_range_x_count"].split()]
        assert result["cycles"] == sum(float(number) for _, number in cycles), case
        assert result["agrees_with_rainflow"], case


def test_the_public_records_give_their_expected_counts(cli, shared):
    expected = rows(shared / "records/expected.csv")
    assert len(expected) == 11
    expected.append({"file": "hawc2/test.sel", "channel": 3, "samples": 2440, "cycles": 97})
    for row in expected:
        rate = ("--rate", 100) if "strain_signal" in row["file"] else ()
        result = cli(
            "count", shared / "records" / row["file"], "--channel", row["channel"], *rate, "--json"
        ).json
        result |= {f"del_m{slope}": load for slope, load in result["del"].items()}
        for key in filter(row.get, ("samples", "cycles", "max_range", "del_m4", "del_m9")):
            assert result[key] == pytest.approx(float(row[key]), rel=1e-6), (key, row)
    assert result["max_range"] == pytest.approx(4.8228, abs=5e-5)


def test_cycles_and_the_markov_matrix_are_exported(count, tmp_path):
    cycles, matrix, text = tmp_path / "c.csv", tmp_path / "m.csv", "load [kN]\n-2\n1\n-3\n5\n-1\n3\n-4\n4\n-2"
    assert count(text, "--cycles", cycles, "--markov", matrix, "--bins", 2).status == 0
    # The worked example of ASTM E1049, as range, mean and count.
    expected = [(3, -0.5, 0.5), (4, -1, 0.5), (4, 1, 1), (6, 1, 0.5), (8, 0, 0.5), (8, 1, 0.5), (9, 0.5, 0.5)]
    assert sorted(tuple(map(float, row.values()))[:3] for row in rows(cycles)) == expected
    assert matrix.read_text().splitlines() == [
        "range [kN] down / mean [kN] across,-0.5,0.5",
        "2.25,1.0,1.0",
        "6.75,0.0,2.0",
    ]
    assert count(text, "--cycles", tmp_path / "signal.csv").status == 2
    assert count(text, "--markov", tmp_path / "none/m.csv").status == 2
    assert count("load\n1\n1\n", "--markov", matrix, "--cycles", cycles).status == 0
    assert rows(cycles) == []
