import sys

import pytest

from ingest import LoadChannels, ReadError, UnitError, open_loads, open_record, units
from ingest.units import channel_conversion, conversion


@pytest.fixture
def moment(write):
    def moment(in_file, given=None):
        label = f" [{in_file}]" if in_file else ""
        path = write(f"t,mx{label},my{label}\n0,1,1\n")
        channels = LoadChannels(mx={"column": "mx", "unit": given}, my={"column": "my", "unit": given})
        return next(open_loads(path, channels).chunks()).mx[0]

    return moment


def test_spellings(moment):
    for spelling in ("kN-m", "kN·m", "kNm", "(kN-m)", "kN m", "KN.M", "kN*m", "knm", "kilonewton*meter"):
        assert moment(None, spelling) == 1e3
    assert (moment("MNm"), moment("Nmm"), moment("kNm", "kN*m"), moment("blips", "kNm")) == (
        1e6,
        1e-3,
        1e3,
        1e3,
    )
    assert moment("kip-ft") == pytest.approx(1355.818)


@pytest.mark.parametrize(
    ("in_file", "given", "message"),
    [
        (None, None, "no unit"),
        (None, "kN", "not a unit of moment"),
        (None, "kN/m", "not a unit of moment"),
        (None, "kWh", "not a unit of moment"),
        (None, "mNm", "not known"),
        (None, "9**9**9**9", "not known"),
        ("m/s", "kNm", "not a unit of moment"),
        ("blips", None, "not known"),
        ("kNm", "MNm", "by the file"),
    ],
)
def test_refusals(moment, in_file, given, message):
    with pytest.raises(UnitError, match=message):
        moment(in_file, given)


def test_loads_need_times(write):
    channels = LoadChannels(mx={"column": 1, "unit": "Nm"}, my={"column": 2, "unit": "Nm"})
    with pytest.raises(ReadError, match="rate_hz"):
        open_loads(write("1.5,2.5\n"), channels)


@pytest.mark.parametrize(
    ("unit", "kind", "scale"),
    [
        ("mm/m", "tilt", 1e-3),
        ("\u00b5rad", "tilt", 1e-6),
        ("(deg)", "tilt", 0.0174533),
        ("arcsec", "tilt", 4.84814e-6),
        ("RPM", "speed", 0.0166667),
        ("rad/s", "speed", 0.159155),
    ],
)
def test_units_of_the_shm_channels(unit, kind, scale):
    assert conversion(unit, kind).scale == pytest.approx(scale, rel=1e-5)


@pytest.mark.parametrize("gap", ["\t", "  "])
def test_a_channel_that_openfast_marked_invalid(write, gap):
    text = "Time\tMx\tMy\n(s)\tINVALID\t(kN-m)\n0.0\t0.0\t5.0\n0.1\t0.0\t6.0\n".replace("\t", gap)
    record = open_record(write(text))
    assert channel_conversion(record, record.find("My"), None, "moment").scale == 1000
    with pytest.raises(UnitError, match="OpenFAST marked the channel 'Mx' invalid"):
        channel_conversion(record, record.find("Mx"), "kN*m", "moment")


def test_without_pint_a_speed_does_not_pass_for_a_moment(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "pint", None)
    monkeypatch.setattr("ingest.units._registry", units._registry.__wrapped__)
    record = open_record(write("t,my [m/s]\n0,1\n1,2\n"))
    with pytest.raises(ImportError, match="pint cannot be loaded"):
        channel_conversion(record, record.find("my"), "kN*m", "moment")
