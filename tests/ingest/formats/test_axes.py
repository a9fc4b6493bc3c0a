"""Moments from HAWC2 and Bladed arrive in the tower's axes, or with a note that they do not."""

import numpy as np
import pytest

from ingest import LoadChannels, open_loads
from tests.ingest.formats.writers import bladed, hawc2


def loads(write, files, mx, my):
    path, _ = (write(data, name) for name, data in files.items())
    record = open_loads(path, LoadChannels(mx={"column": mx}, my={"column": my}))
    (chunk,) = record.chunks()
    return np.array([chunk.mx[0], chunk.my[0]]), " ".join(record.notes)


@pytest.mark.parametrize("columns", [("Mx coo: tower", "My coo: tower"), (1, 2), (2, 1)])
def test_hawc2_moments_are_turned_into_the_towers_axes(write, columns):
    # A thrust of 300 kN downwind and a push of 20 kN to the left, at a height of 100 m.
    arm, force = np.array([0, 0, 100]), np.array([300, 20, 0])
    downwind, down = np.array([1, 0, 0]), np.array([0, 0, -1])
    to_hawc2 = np.array([np.cross(downwind, down), downwind, down])
    mx, my, _ = np.cross(to_hawc2 @ arm, to_hawc2 @ force)
    files = hawc2("BINARY", {"Mx coo: tower": [mx] * 3, "My coo: tower": [my] * 3})
    moments, notes = loads(write, files, *columns)
    np.testing.assert_allclose(moments, 1e3 * np.cross(arm, force)[:2])
    assert ("'Mx coo: tower' was read as My" in notes) == (columns != (2, 1))


@pytest.mark.parametrize("names", [("Tower side", "Tower fore"), ("Mx coo: tower", "Mz coo: tower")])
def test_hawc2_moments_whose_names_tell_no_axes_are_pointed_out(write, names):
    moments, notes = loads(write, hawc2("BINARY", {names[0]: [1] * 3, names[1]: [2] * 3}), *names)
    assert moments.tolist() == [1e3, 2e3]
    assert "were not turned" in notes


def test_bladeds_tower_axes_need_no_turning(write):
    files = bladed("single", np.full((3, 2, 2), [2e6, 32e6]))
    moments, notes = loads(write, files, "Tower Mx at 0 m", "Tower My at 0 m")
    assert (moments.tolist(), notes) == ([2e6, 32e6], "")


def test_a_bladed_members_torsion_is_pointed_out(write):
    ticks = "AXISLAB 'Location'\nAXIUNIT N\nAXIMETH 1\nAXITICK 'Mbr 1 End 1'\n"
    files = bladed("single", np.ones((3, 1, 2)), ticks, "Support structure loads")
    assert "Mx is the torsion" in loads(write, files, "Tower Mx", "Tower My")[1]
