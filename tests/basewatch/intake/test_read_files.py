import pickle
import shutil
from pathlib import Path

import pytest

from basewatch import clock
from basewatch.intake.file_groups import batches, group_new_files
from basewatch.intake.new_files import Found, list_files
from basewatch.intake.read_files import offers_of, read_files, reason, reason_without_name
from basewatch.ledger.database import open_ledger
from basewatch.ledger.files import FileLog
from counting.spans import Spans
from ingest import QualityLimits, ReadError

pytestmark = pytest.mark.usefixtures("solve_each_design_once")


class Reader:
    """Reads a site's new files as successive runs would, and assesses nothing."""

    def __init__(self, site, db):
        self.site, self.log, self.spans, self.cursor = site, FileLog(db, "T1"), Spans(), {}

    def new(self):
        farm = self.site.farm
        return list_files(farm, farm.turbines[0]).new(self.log, farm.turbines[0])

    def read(self):
        turbine, quality_limits = self.site.farm.turbines[0], QualityLimits(characteristic_moment_nm=1e8)
        offers = offers_of(group_new_files(turbine, self.new()), self.log)
        now_ns = clock.to_ns(clock.now())
        batch = read_files(turbine, offers, quality_limits, self.spans, self.cursor, now_ns, Spans(), {})
        self.log.record(batch.taken, batch.rejected)
        self.spans, self.cursor = batch.counted.spans, batch.cursor
        return " ".join([*map(": ".join, batch.notes), *(rejection.reason for rejection in batch.rejected)])

    def seconds(self):
        start_ns = self.site.farm.turbines[0].commissioned_ns
        return [tuple((end - start_ns) / 1e9 for end in span) for span in self.spans.pairs()]


@pytest.fixture
def reader(site):
    with open_ledger(site.farm.ledger_path) as db:
        yield Reader(site, db)


def test_each_file_is_taken_once_whatever_its_name_or_time(site, reader):
    path = site.record("a.csv", dated=False)
    shutil.copy(path, path.with_name("b.csv"))
    assert "b.csv: skipped, as it has the same content as records/1/a.csv" in reader.read()
    assert reader.new() == []
    path.rename(path.with_name("c.csv"))
    assert "c.csv: skipped" in reader.read()
    site.record("a.csv", dated=False)
    assert reader.read() == ""
    assert reader.seconds() == [(0, 599)]


@pytest.mark.parametrize("dated", [True, False])
def test_a_grown_file_adds_only_its_new_samples(site, reader, dated):
    site.record("a.csv", 0, 100, dated=dated)
    site.record("b.csv", 100, 200, dated=dated)
    reader.read()
    site.record("b.csv", 100, 350, dated=dated)
    site.record("c.csv", 350, 400, dated=dated)
    assert "has grown; 100 of its 250" in reader.read()
    assert reader.seconds() == [(0, 399)]


def test_undated_files_cannot_be_slipped_in_or_rewritten(site, reader):
    site.record("b.csv", 0, 100, dated=False)
    reader.read()
    site.record("a.csv", 100, 200, dated=False)
    site.record("b.csv", 200, 400, dated=False)
    said = reader.read()
    assert "a.csv: has no dates and sorts before records/1/b.csv" in said
    assert "b.csv: has no dates and has changed" in said
    assert reader.seconds() == [(0, 99)]


def test_times_outside_the_turbines_life_are_refused_until_they_fit(site, reader):
    site.record("early.csv", -200_000, -199_000)
    next_week_s = int(clock.now().timestamp()) - 1_704_067_200 + 7 * 86_400
    site.record("late.csv", next_week_s, next_week_s + 10)
    said = reader.read()
    assert "before the turbine was commissioned" in said
    assert "in the future" in said
    assert reader.seconds() == []
    assert [found.path.name for found in reader.new()] == ["late.csv"]
    site.edit("commissioned = 2024", "commissioned = 2023")
    reader.read()
    assert [rejection.name for rejection in reader.log.rejections()] == ["records/1/late.csv"]


def test_a_file_that_could_not_be_opened_is_tried_again_unchanged(site, reader, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    site.record("a.csv")
    with monkeypatch.context() as patch:
        patch.setattr("basewatch.intake.read_files.digest", refuse)
        assert reader.read() == "records/1/a.csv: cannot be read: Permission denied"
    assert (reader.read(), reader.seconds(), reader.log.rejections()) == ("", [(0, 599)], [])


def test_a_backlog_is_read_in_batches(site, reader, monkeypatch):
    size = max(site.record(f"{n}.csv", 0, 10).stat().st_size for n in range(5))
    monkeypatch.setattr("basewatch.intake.file_groups._BATCH_BYTES", 2 * size / 4)
    assert [len(batch) for batch in batches(group_new_files(site.farm.turbines[0], reader.new()))] == [
        2,
        2,
        1,
    ]


def test_files_with_some_channels_are_joined_among_files_with_all(site, reader):
    paths = [site.record(f"{name}.csv", 10 * at, 10 * at + 10) for at, name in enumerate("abd")]
    rows = [line.split(",") for line in paths[1].read_text().splitlines()]
    for name, column in ("b", 1), ("c", 2):
        paths[1].with_stem(name).write_text("".join(f"{row[0]},{row[column]}\n" for row in rows))
    groups = group_new_files(site.farm.turbines[0], reader.new())
    assert [[found.path.stem for found in group.files] for group in groups] == [
        ["a"],
        ["b", "c"],
        ["d"],
    ]


@pytest.mark.parametrize(
    ("path", "place", "named", "unnamed"),
    [
        ("farm/in/a.dat", None, "in/a.dat: bad", "bad"),
        ("farm/in/a.dat", "line 3", "in/a.dat, line 3: bad", "line 3: bad"),
        ("a.sel", "line 3", "in/a.dat: a.sel, line 3: bad", "a.sel, line 3: bad"),
    ],
)
def test_a_reason_names_the_file_once_even_if_it_comes_from_a_worker(path, place, named, unnamed):
    found = Found("in/a.dat", Path("farm/in/a.dat"), 0, "")
    error = pickle.loads(pickle.dumps(ReadError("bad", Path(path), place)))
    assert (reason(found, error), reason_without_name(found, error)) == (named, unnamed)
