"""The report, and the status as files, for people and programs that cannot run a command."""

import io
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rich.console import Console

import basewatch
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.config.fingerprint import fingerprint
from basewatch.errors import BasewatchError
from basewatch.report.console import print_alerts, print_status
from basewatch.report.document import FLEET_PAGE
from basewatch.results.alerts import alert_results
from basewatch.results.read import farm_results
from basewatch.results.status import status_document
from basewatch.terminal import json_text

_REST, LONGEST_REST_S = 4, 30.0
"""Drawing slows the runs. On a schedule of seconds, it rests for this many times as long as it took."""


class Reporter:
    """The pages take far longer than the status, so within an hour only a change redraws them."""

    def __init__(self, farm: Farm, progress: Callable[[str], None]) -> None:
        self._farm, self._progress = farm, progress
        self._folder = farm.folder / farm.file.service.report_folder
        self._drawn: str | None = None
        self._problems: list[str] = []
        self._rested_at_s = 0.0

    def write(self) -> list[str]:
        """Returns what had to be left out."""
        status = _write_status(self._farm, self._folder)
        turbines = [turbine | {"last_run": None} for turbine in status["turbines"]]
        state = fingerprint(turbines, status["alerts"], f"{clock.now():%Y-%m-%d %H}")
        due = state != self._drawn or self._problems or not (self._folder / FLEET_PAGE).exists()
        if due and (began_s := time.monotonic()) >= self._rested_at_s:
            self._problems = basewatch.write_report(
                self._farm, self._folder, progress=self._progress
            ).problems
            self._drawn, ended_s = state, time.monotonic()
            self._rested_at_s = ended_s + min(_REST * (ended_s - began_s), LONGEST_REST_S)
        return self._problems


def _write_status(farm: Farm, folder: Path) -> dict[str, Any]:
    """Each file says when it was written, since a stopped service leaves its last report behind."""
    written_at, results, alerts = clock.iso(clock.now()), farm_results(farm), alert_results(farm)
    document = {
        "farm": farm.file.farm.name,
        "simulated": farm.simulated,
        "written_at": written_at,
        "turbines": [status_document(result) for result in results],
        "alerts": [one.document for one in alerts if one.alert.state.is_open],
    }
    text = io.StringIO()
    out = Console(file=text, width=80, color_system=None, markup=False, emoji=False, highlight=False)
    out.print(f"Written {written_at}\n")
    print_status(farm, results, out)
    out.print()
    print_alerts(farm, alerts, out=out)
    _replace(folder / "status.json", json_text(document))
    _replace(folder / "status.txt", text.getvalue())
    return document


def _replace(path: Path, text: str) -> None:
    """A reader sees the old file or the new one, never a part."""
    part = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        part.write_text(text, encoding="utf-8")
        part.replace(path)
    except OSError as error:
        raise BasewatchError(f"{path}: cannot be written: {error.strerror}") from None
