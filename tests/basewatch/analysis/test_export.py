import meshio
import numpy as np
import pandas as pd
import pytest

from basewatch.analysis.export import FILES

SLENDER = """
kind = "beam"
model.elements_deep = 4
concrete.fc_mpa = 30
concrete.peak_strain = 0.002
bars = [{depth_mm = 170, area_mm2 = 100, diameter_mm = 8, fy_mpa = 500}]
[geometry]
width_mm = 200
height_mm = 200
shear_span_mm = 1200
load_plate_mm = 50
support_plate_mm = 50
"""
PANEL = """
kind = "panel"
concrete.fc_mpa = 30
bars = [
    {angle_deg = 0, rho = 0.01, diameter_mm = 8, fy_mpa = 500},
    {angle_deg = 90, rho = 0.01, diameter_mm = 8, fy_mpa = 500},
]
"""


@pytest.fixture
def exported(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("basewatch.analysis.export.DPI", 30)

    def run(text):
        model, out = tmp_path / "model.toml", tmp_path / "new" / "out"
        model.write_text(text)
        done = cli("analyse", model, "--json", "--out", out)
        assert done.status == 0
        return done.json, out

    return run


def test_a_beams_curve_and_mesh_agree_with_beam_theory(exported):
    result, out = exported(SLENDER)
    curve = pd.read_csv(out / "load-deflection.csv")
    assert curve.load_kn.max() == pytest.approx(result["capacity_kn"])
    modulus, inertia = 2 * 30 / 0.002, 200**4 / 12  # The parabola's initial slope.
    flexibility = 1e3 * 2400**3 / (48 * modulus * inertia)
    assert curve.deflection_mm[1] / curve.load_kn[1] == pytest.approx(flexibility, rel=0.05)
    mesh = meshio.read(out / "as-built.vtu")
    sag = -mesh.point_data["displacement_mm"][:, 1].min()
    assert sag == pytest.approx(curve.deflection_mm[curve.load_kn.idxmax()], rel=0.05)
    widest = mesh.cell_data["crack_width_mm"][0].argmax()
    assert mesh.cell_data["crack_angle_deg"][0][widest] == pytest.approx(90, abs=15)
    assert mesh.points[mesh.cells[0].data[widest], 0].mean() < 300


def test_each_block_is_drawn_at_its_own_load_and_old_files_go(exported):
    result, out = exported(PANEL + "blocks = [{max_mpa = 3, cycles = 5000}, {max_mpa = 1.5, cycles = 1000}]")
    assert {path.name for path in out.iterdir()} == set(FILES)
    first, second = (rows for _, rows in pd.read_csv(out / "deflection-cycles.csv").groupby("block"))
    assert [*first.cycles.iloc[[0, -1]], *second.cycles.iloc[[0, -1]]] == [0, 5000, 5000, 6000]
    assert second.peak_strain_mm_per_m.max() < 0.7 * first.peak_strain_mm_per_m.min()
    curves = pd.read_csv(out / "load-deflection.csv")
    as_built = curves[(curves.cycles == 0) & (curves.index <= curves.shear_mpa.idxmax())]
    at_three = np.interp(3, as_built.shear_mpa, as_built.strain_mm_per_m)
    assert first.peak_strain_mm_per_m.iloc[0] == pytest.approx(at_three, rel=0.05)
    last = curves[curves.cycles == 6000].shear_mpa.max()
    assert last == pytest.approx(result["figures"]["residual_capacity_mpa"], rel=0.02)

    (out / "mine.txt").write_text("kept")
    exported(PANEL)
    assert {path.name for path in out.iterdir()} == {
        *("mine.txt", "load-deflection.png", "load-deflection.csv", "cracks.png", "as-built.vtu")
    }


@pytest.mark.parametrize(
    ("blocks", "last_block"),
    [("{max_mpa = 3.5}", 1), ("{max_mpa = 2, cycles = 10}, {max_mpa = 50}", 1), ("{max_mpa = 50}", None)],
)
def test_a_model_that_fails_is_drawn_while_it_stands(exported, blocks, last_block):
    result, out = exported(f"{PANEL}blocks = [{blocks}]")
    assert result["failed"] and not (out / "residual.vtu").exists()
    if last_block:
        points = pd.read_csv(out / "deflection-cycles.csv")
        assert points.block.max() == last_block and points.cycles.max() <= result["life_cycles"]
        broke = meshio.read(out / "last-cycle.vtu").cell_data["life_used_bars"][0].max() == 1
        assert broke == ("fracture" in result["mode"])
    else:
        assert not (out / "deflection-cycles.csv").exists()


def test_a_block_whose_peak_load_is_reversed_is_drawn_there(exported):
    peaks = []
    for block in "max_mpa = 3, min_mpa = -0.1", "max_mpa = 0.1, min_mpa = -3":
        _, out = exported(f"{PANEL}blocks = [{{{block}, cycles = 1}}]")
        peaks.append(pd.read_csv(out / "deflection-cycles.csv").peak_strain_mm_per_m[0])
    assert peaks[1] == pytest.approx(-peaks[0], rel=0.05)


def test_a_file_in_the_way_is_refused_before_the_work(cli, tmp_path):
    model = tmp_path / "model.toml"
    model.write_text(PANEL)
    done = cli("analyse", model, "--out", model / "out")
    assert (done.status, done.out) == (2, "")
    assert "is not a folder" in done.err
