import subprocess
import sys

import basewatch


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "basewatch", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "reassess" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "pydantic", "numba", "apprise"}


def test_the_status_does_not_import_the_compiler():
    code = "import sys, basewatch.report.console, basewatch.results.status; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_version(cli):
    assert cli("--version").out.startswith("basewatch 0.")


def test_every_public_name_can_be_imported():
    assert [getattr(basewatch, name).__name__ for name in basewatch.__all__] == basewatch.__all__


def test_init_writes_a_valid_farm_and_never_overwrites(cli, tmp_path):
    assert cli("init", tmp_path).status == 0
    (turbine,) = cli("status", tmp_path, "--json").json["turbines"]
    assert (turbine["id"], turbine["level"], turbine["capacity_mnm"]) == ("T01", "no-data", None)
    (tmp_path / "farm.toml").unlink()
    (tmp_path / "designs/reference.toml").write_text("mine")
    assert cli("init", tmp_path).status == 2
    assert (tmp_path / "designs/reference.toml").read_text() == "mine"
    assert not (tmp_path / "farm.toml").exists()


def test_a_missing_farm_is_bad_input(cli, tmp_path):
    done = cli("status", tmp_path, "--json")
    assert (done.status, done.out) == (2, "")
    assert "basewatch init" in done.err


def test_ids_stay_text_and_simulation_is_labelled(cli, new_site):
    site = new_site(ids=("[red]", "../T3", ":smile:", "a\x1b[2Jb"), extra="[farm]\nsimulated = true\n")
    out = cli("status", site.folder).out
    assert all(text in out for text in ("[red]", "../T3", ":smile:", "a\\x1b[2Jb", "SIMULATED"))
    assert "\x1b" not in out
    assert "SIMULATED" in cli("alerts", site.folder).out
    assert cli("status", site.folder, "--json").json["simulated"]
