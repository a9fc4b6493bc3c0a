import pytest

from basewatch import InputError, load_farm
from basewatch.intake.new_files import list_files


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_farm_file_reads_the_same_however_it_was_saved(new_site, encoding, line_end):
    site = new_site(extra='[farm]\nname = "Höhe"\n')
    clean, path = site.farm, site.folder / "farm.toml"
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", line_end).encode(encoding))
    assert site.farm == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('path = "records/2', 'pth = "records/2', "turbines[2].source.pth: unknown key. Did you mean path?"),
        ('path = "records/2/*"', "", "turbines[2].source.path: is missing"),
        (
            "mx = { column",
            "mx = { Column",
            "turbines[1].channels.mx.Column: unknown key. Did you mean column?",
        ),
        ("stale_data", "stale", "alerts.stale: unknown key. Did you mean stale_data?"),
        ('"T2"', '"T1"', "the id 'T1' is used 2 times"),
        ('"T2"', '" "', "turbines[2].id: must be text"),
        ('"T2"', "T2", "line 18"),
        ("00:00:00Z", "00:00:00", "turbines[1].source.start: needs a time and a zone"),
        ("= 2024-01-01\n", "= 2024\n", "turbines[1].commissioned"),
        ("= 2024-01-01\n", "= 0024-01-01\n", "turbines[1].commissioned"),
        ("records/2/*", "records\\T2", "Write paths with /"),
        ("[alerts]", '[notify]\nname = "a"\n[alerts]', "double brackets"),
        ("[alerts]", '[[notify]]\nname = "a"\n[alerts]', "notify[1]: give either url or url_env"),
    ],
)
def test_a_mistake_is_named_by_key_or_line(new_site, old, new, message):
    site = new_site(ids=("T1", "T2"))
    site.edit(old, new)
    with pytest.raises(InputError, match=r"farm\.toml") as refusal:
        load_farm(site.folder)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Ветер", "cp1251"), ("风电场", "gbk"), ("ウィンド", "cp932")]
)
def test_another_code_page_is_refused_rather_than_misread(site, name, encoding):
    path = site.folder / "farm.toml"
    path.write_bytes(f'# {name}\n[farm]\nname = "{name}"\n{path.read_text()}'.encode(encoding))
    with pytest.raises(InputError, match="line 3 is in an unknown"):
        load_farm(path)


def test_a_url_under_the_wrong_key_is_not_repeated(new_site):
    site = new_site(extra='[[notify]]\nname = "a"\nurl_env = "json://s3cret"\n')
    with pytest.raises(InputError, match=r"notify\[1\]\.url_env") as refusal:
        load_farm(site.folder)
    assert "s3cret" not in str(refusal.value)


def test_only_settings_that_change_the_loads_change_the_reading(site):
    before = site.farm.turbines[0].source_fingerprint
    site.edit('path = "records/1/*"', 'kind = "files"\npath = "moved/*"')
    site.edit("2024-01-01T00:00:00Z", "2024-01-01T01:00:00+01:00")
    assert site.farm.turbines[0].source_fingerprint == before
    site.edit("kN*m", "N*m")
    assert site.farm.turbines[0].source_fingerprint != before


@pytest.mark.parametrize("pattern", ["records/1/*", "records/1", "records\\\\1\\\\*.csv", "**/*.csv"])
def test_files_are_listed_in_the_order_people_expect(site, pattern):
    for name in ("part10.csv", "Part2.csv", "part1.csv", ".hidden.csv"):
        site.record(name, 0, 2)
    (site.folder / "records/1/folder.csv").mkdir()
    site.edit("records/1/*", pattern)
    listing = list_files(site.farm, site.farm.turbines[0])
    assert [file.name for file in listing.files] == [
        f"records/1/{n}.csv" for n in ("part1", "Part2", "part10")
    ]


def test_a_missing_folder_is_an_error_and_an_empty_one_is_not(site):
    assert list_files(site.farm, site.farm.turbines[0]).error is None
    site.edit("records/1/*", "recrods/1/*")
    assert "recrods/1/* matches no file" in list_files(site.farm, site.farm.turbines[0]).error
