from basewatch import run_farm, write_report
from tests.live_farm import from_files, status_of, write_farm
from tests.report_farm import page_text
from tests.simulated_structure import Structure, channels, to_parquet


def test_shm_indicators_have_their_values_and_trends(tmp_path):
    farm, structure = write_farm(tmp_path, {"T1": from_files()}, channels()), Structure(1, 1.7, calm=False)
    structure.wind[:], structure.heading[:] = 8.5, 0.1
    for day in range(11):
        to_parquet(structure.day(day), tmp_path / f"records/{day}.parquet")
    run_farm(farm)
    text = page_text(write_report(farm, tmp_path / "out").index.parent, "T1")
    stiffness = status_of(farm, "T1")["monitors"][0]
    assert f"{stiffness['value']:.0f} GN·m/rad {stiffness['baseline']:.0f} GN·m/rad" in text
    assert "Value (GN·m/rad)" in text and "Value (Hz)" in text
