"""Fixtures for tests of the application: a small farm, the command line, and a webhook."""

import json
from dataclasses import dataclass

import numpy as np
import pytest

from basewatch import load_farm
from basewatch.cli import main
from basewatch.config.scaffold import template
from tests.servers import webhook_server

TURBINE = """
[[turbines]]
id = {id}
design = "design.toml"
commissioned = 2024-01-01
[turbines.source]
path = "records/{folder}/*"
start = 2024-01-01T00:00:00Z
[turbines.channels]
mx = {{ column = "TwrBsMxt", unit = "kN*m" }}
my = {{ column = "TwrBsMyt", unit = "kN*m" }}
"""
OLD_AND_PATCHY = """
[alerts]
stale_data = { watch = false }
low_coverage = { watch = false }
"""


class Site:
    """A farm folder on the reference design with a coarse mesh. Turbine n has its records in records/n."""

    def __init__(self, folder, ids=("T1",), extra=""):
        self.folder = folder
        turbines = [TURBINE.format(id=json.dumps(id), folder=n) for n, id in enumerate(ids, 1)]
        for n in range(1, len(ids) + 1):
            (folder / "records" / str(n)).mkdir(parents=True)
        (folder / "farm.toml").write_text(extra + OLD_AND_PATCHY + "".join(turbines), encoding="utf-8")
        design = template("reference.toml") + "\n[model]\nelement_mm = 600\n"
        (folder / "design.toml").write_text(design, encoding="utf-8")

    @property
    def farm(self):
        return load_farm(self.folder)

    def edit(self, old, new, name="farm.toml"):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        (self.folder / name).write_text(text.replace(old, new), encoding="utf-8")

    def record(self, name, first_s=0, end_s=600, *, turbine=1, scale=1.0, dated=True):
        """Simulated moments at 1 Hz that depend on the time alone, so that files can be cut anywhere."""
        seconds = np.arange(first_s, end_s)
        mx = scale * 6000 * np.sin(0.9 * seconds)
        my = scale * (40_000 + 12_000 * np.sin(1.7 * seconds) + 9000 * np.sin(seconds / 200))
        times = np.datetime64("2024-01-01T00:00:00") + seconds
        stamps = [f"{time}Z" for time in times] if dated else seconds - first_s
        rows = [f"{t},{x:.3f},{y:.3f}\n" for t, x, y in zip(stamps, mx, my, strict=True)]
        path = self.folder / "records" / str(turbine) / name
        path.write_text("".join(["time,TwrBsMxt,TwrBsMyt\n", *rows]), encoding="utf-8")
        return path


@pytest.fixture
def new_site(tmp_path):
    # Glob characters in the farm's own folder must not matter.
    return lambda name="farm", **options: Site(tmp_path / f"{name} [1]", **options)


@pytest.fixture
def site(new_site):
    return new_site()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Outcome(ended.value.code, *capsys.readouterr())

    return call


@pytest.fixture
def webhook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with webhook_server() as server:
        yield server
