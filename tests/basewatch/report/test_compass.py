"""A SIMULATED turbine in a west wind, once with a compass heading and once without."""

import pytest

from basewatch import InputError, farm_status, load_farm, run_farm, what_if, write_report
from basewatch.config.designs import read_designs, read_maintenance
from basewatch.results.read import farm_results
from basewatch.results.wording import place
from tests.live_farm import MOMENTS, from_files, moments, write_farm
from tests.report_farm import csv_rows, page_text

HEADING = {"column": "yaw", "unit": "deg", "clockwise": True, "offset_deg": 180}


def in_a_west_wind(folder, channels, events=""):
    write_farm(folder, {"T": from_files()}, channels)
    text = (folder / "farm.toml").read_text(encoding="utf-8")
    (folder / "farm.toml").write_text(
        text.replace('"id" = ', f"events = [{events}], id = "), encoding="utf-8"
    )
    samples = moments(0, 1800, scale=1.5)
    samples.columns["yaw"] = 270 + 0 * samples.columns["mx"]
    samples.to_file(folder / "records/1.csv")
    return load_farm(folder)


def crack(side=""):
    keys = 'date = 2024-01-01, kind = "cracking", face = "top", depth_mm = 50, to_radius_mm = 4000'
    return f"{{{keys}{side and f', compass_side = {side}'}}}"


NACELLE = MOMENTS | {"frame": "nacelle", "yaw": HEADING}


@pytest.fixture(scope="module")
def with_north(tmp_path_factory):
    farm = in_a_west_wind(tmp_path_factory.mktemp("north"), NACELLE, crack('"south-east"'))
    assert run_farm(farm).problems == []
    return farm


def test_people_see_compass_directions_and_programs_see_sectors(with_north, cli, tmp_path):
    """Its grids of bars make the foundation a little weaker 30 degrees off the wind than along it."""
    lean = "with the tower leaning to the east-south-east (compass 120{}), "
    lean += "in wind from the west-north-west (compass 300{})"
    (status,), (result,) = farm_status(with_north), farm_results(with_north)
    assert status["governing"]["sector_deg"] == 240
    assert place(result.assessment.governing, True).endswith(lean.format(" deg", " deg"))
    out = " ".join(cli("status", with_north.path).out.split())
    assert lean.format(" deg", " deg") in out and "as found to the south-east (compass 135 deg)" in out

    write_report(with_north, tmp_path)
    page = page_text(tmp_path, "T")
    assert lean.format("°", "°")[1:] in page and "on the side towards the east (compass 90°)" in page
    assert "anticlockwise" not in page + out and " N 330° 300° W 240° " in page
    assert csv_rows(tmp_path)[0]["weakest_direction"] == lean.format("°", "°")


def test_without_north_the_convention_stands_beside_the_number(farm, report, cli):
    assert "sector 330 deg (anticlockwise from x)" in " ".join(cli("status", farm.path).out.split())
    assert "sector 330° (anticlockwise from x)" in csv_rows(report)[-1]["weakest_direction"]


def test_curtailing_by_the_compass(with_north, cli):
    by_sector = what_if(with_north, "T", curtail_deg=[270])
    assert by_sector["what_if"] != by_sector["as_is"]
    assert what_if(with_north, "T", curtail_wind_from="west") == by_sector
    found = cli("what-if", with_north.path, "--turbine", "T", "--curtail-leaning-to", "NE", "--json").json
    assert [line.split("compass ")[1][:2] for line in found["assumptions"][:-1]] == ["60", "30"]
    wrong = cli("what-if", with_north.path, "--turbine", "T", "--curtail-wind-from", "NS")
    assert wrong.status == 2 and "not a compass direction" in " ".join(wrong.err.split())


def test_compass_directions_are_refused_where_north_is_not_known(tmp_path, cli):
    farm = in_a_west_wind(tmp_path, MOMENTS, crack("45"))
    with pytest.raises(InputError, match="--curtail-wind-from: north is not known for T"):
        what_if(farm, "T", curtail_wind_from=["W"])
    done = cli("run", tmp_path)
    assert done.status == 2 and "events[1].compass_side" in done.err


def test_the_side_of_a_finding_changes_no_fingerprint(with_north, tmp_path):
    def stored(farm):
        (turbine,) = farm.turbines
        history = read_maintenance(farm, turbine, read_designs(farm)["T"].description)
        return turbine.events[0].key, history.to_document()

    key, document = stored(with_north)
    assert (key, document) == stored(in_a_west_wind(tmp_path, NACELLE, crack()))
    assert "compass" not in key
