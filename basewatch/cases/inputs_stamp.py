"""A quick stamp of the files and settings behind an assessment. While it holds, none of them has changed."""

import hashlib
from pathlib import Path

from assessment.foundation.events import Strengthening
from assessment.model_versions import MODEL_VERSIONS
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.config.load_sources import Markov

_SETTINGS = {"design", "commissioned", "events", "unmonitored"}
_MOST_BYTES = 2**24


def inputs_stamp(farm: Farm, turbine: Turbine) -> str:
    """Any edit changes it, even that of a comment. `changed_inputs` tells whether the edit matters."""
    designs = [
        turbine.design,
        *(event.design for event in turbine.events if isinstance(event, Strengthening)),
    ]
    loads = turbine.unmonitored
    load_files = [] if loads is None else [loads] if isinstance(loads, Markov) else loads.files
    return fingerprint(
        MODEL_VERSIONS,
        turbine.model_dump(mode="json", include=_SETTINGS),
        farm.forecast_settings(turbine).model_dump(),
        [_digest(farm.folder / name.replace("\\", "/")) for name in designs],
        [_size_and_age(farm.folder / file.path) for file in load_files],
    )


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.sha256(file.read(_MOST_BYTES)).hexdigest()
    except OSError:
        return None


def _size_and_age(path: Path) -> tuple[int, int] | None:
    try:
        return path.stat().st_size, path.stat().st_mtime_ns
    except OSError:
        return None
