"""Starting a new farm folder."""

from importlib.resources import files
from pathlib import Path

from basewatch.errors import InputError

_TEMPLATES = {"farm.toml": "farm.toml", "designs/reference.toml": "reference.toml"}


def template(name: str) -> str:
    return files("basewatch").joinpath("templates", name).read_text(encoding="utf-8")


def init_farm(folder: Path) -> list[Path]:
    """Write a farm file and the reference design, or nothing if either is already there."""
    targets = {folder / place: template(name) for place, name in _TEMPLATES.items()}
    try:
        for path in targets:
            if path.exists():
                raise InputError(f"{path}: already exists, and init never overwrites. Nothing was written.")
        for place in ("designs", "records/T01"):
            (folder / place).mkdir(parents=True, exist_ok=True)
        for path, text in targets.items():
            with path.open("x", encoding="utf-8") as stream:
                stream.write(text)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot be written: {error.strerror}") from None
    return list(targets)
