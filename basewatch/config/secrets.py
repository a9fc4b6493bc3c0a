"""Secrets, which come from the environment or a file. No message shows any part of one."""

import codecs
import os
from pathlib import Path

from basewatch.errors import BasewatchError

ENVIRONMENT_NAME = r"^[A-Za-z_][A-Za-z0-9_]*$"
_MOST_BYTES = 65_535


class SecretError(BasewatchError):
    """A secret is not where the farm file says."""


def read_secret(variable: str | None, file: str | None, folder: Path) -> str | None:
    """Read at each use, so that a replaced file needs no restart. None if neither place is given."""
    if variable:
        place, text = f"the environment variable {variable}", os.environ.get(variable, "")
    elif file:
        place, text = f"the file {folder / file}", _text_of(folder / file)
    else:
        return None
    if not (secret := text.strip()):
        raise SecretError(f"{place} is {'not set' if variable else 'empty'}")
    if not secret.isprintable():
        raise SecretError(f"{place} must hold the secret alone, on one line")
    return secret


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
        if len(raw) > _MOST_BYTES:
            raise SecretError(f"the file {path} is too large to hold a secret alone")
        return raw.decode("utf-16" if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except OSError as error:
        raise SecretError(f"the file {path} cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise SecretError(f"the file {path} is not text. Save it as UTF-8") from None
