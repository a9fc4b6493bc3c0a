import pytest

pytestmark = pytest.mark.usefixtures("solve_each_design_once")


def contents(site):
    return {path: path.read_bytes() for path in site.folder.rglob("*") if path.is_file()}


def test_check_shows_what_would_be_read_and_changes_nothing(new_site, cli):
    site = new_site(extra='[[notify]]\nname = "[ops]"\nurl = "json://127.0.0.1:8099/secret"\n')
    for n in range(8):
        site.record(f"{n}.csv", 600 * n, 600 * (n + 1))
    before = contents(site)
    done = cli("check", site.folder)
    assert (done.status, contents(site)) == (0, before)
    for shown in "TwrBsMyt [kN*m]", "600 at 1 Hz", "to 2024-01-01T01:19:59Z", "through: 2", "[ops]: the URL":
        assert shown in done.out
    assert "secret" not in done.out + done.err
    assert "records/1/4.csv" in cli("check", site.folder, "--all").out


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ("kN*m", "MN*m", 1, "implausible"),
        ("kN*m", "N*m", 1, "implausible"),
        ("1/*", "1/*.dat", 1, "no file matches"),
        ("commissioned = 2024", "commissioned = 2025", 1, "before the turbine"),
        ("[alerts]", '[[notify]]\nname = "a"\nurl_env = "NOT_SET_ANYWHERE"\n[alerts]', 1, "is not set"),
        ("[alerts]", '[[notify]]\nname = "a"\nurl = "nonsense"\n[alerts]', 2, "notify[1] (a)"),
        ("TwrBsMyt", "TwrBsMzt", 2, "Did you mean"),
        ("design.toml", "none.toml", 2, "turbines[1].design"),
    ],
)
def test_check_names_what_is_wrong(site, cli, old, new, status, message):
    site.record("a.csv")
    site.edit(old, new)
    done = cli("check", site.folder)
    assert done.status == status
    assert message in done.err


def test_check_refuses_a_design_that_cannot_stand(site, cli):
    site.edit("weight_kn = ", "weight_kn = 900", "design.toml")
    assert cli("check", site.folder).status == 2
