"""Reading TOML files as people save them, and saying exactly what is wrong with them."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from basewatch.config.toml_limits import MOST_BYTES, OverLimit, check_size, check_structure, check_values
from basewatch.errors import InputError

Model = TypeVar("Model", bound=BaseModel)

_MISTAKES_SHOWN = 50
# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has its accented letters one or two at a time, and not in the pairs that UTF-8 uses.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2-\xc5][\x80-\xbf]|[\x81-\x83\x8d\x8f\x90\x9d]")
_HINTS = {
    "Unescaped '\\'": "Write paths with / or in single quotes.",
    "Invalid hex value": "Write paths with / or in single quotes.",
    "Invalid statement": "Each line must be a [table], a key = value or a # comment. Remove any other text.",
    "Invalid value": 'Text needs straight quotes, as in "T01"; a date is written 2026-01-31.',
    "Expected newline": "Numbers take a decimal point and no unit; a date is written 2026-01-31.",
}


def toml_bytes(path: Path) -> bytes:
    """A file's content. Of one that is too large, only enough to show that."""
    with path.open("rb") as file:
        return file.read(MOST_BYTES + 1)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        check_size(raw := toml_bytes(path))
        text = _decode(raw, path).replace("\r\n", "\n").replace("\r", "\n")
        check_structure(text)
        check_values(data := tomllib.loads(text))
    except OverLimit as fault:
        raise InputError(f"{path}: {fault}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except tomllib.TOMLDecodeError as error:
        hint = next((hint for start, hint in _HINTS.items() if str(error).startswith(start)), "")
        if "\xa0" in text:
            hint += " The file has no-break spaces, which TOML does not take for spaces."
        raise InputError(f"{path}: is not valid TOML: {error}. {hint}".rstrip()) from None
    except ValueError:
        raise InputError(f"{path}: is not a text file. Save it as UTF-8.") from None
    return data


def parse(model_class: type[Model], data: dict[str, Any], path: Path) -> Model:
    """Check `data`, read from `path`, against a model. Tables of an array are numbered from 1."""
    try:
        return model_class.model_validate(data)
    except ValidationError as invalid:
        # A misspelt key also shows as a missing one, so the cause goes first.
        errors = invalid.errors(include_url=False, include_input=False)
        errors.sort(key=lambda error: error["type"] != "extra_forbidden")
        lines = [_describe(error, model_class, data) for error in errors[:_MISTAKES_SHOWN]]
        if len(errors) > _MISTAKES_SHOWN:
            lines.append(f"and {len(errors) - _MISTAKES_SHOWN:,} more mistakes")
        raise InputError("\n".join(f"{path}: {line}" for line in dict.fromkeys(lines))) from None


def _decode(raw: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    if b"\0" in raw[:2]:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        for number, line in enumerate(raw.splitlines(), 1):
            if _NOT_WESTERN.search(line.partition(b"# ")[0]):
                raise InputError(
                    f"{path}: line {number} is in an unknown or mixed encoding. Save the file as UTF-8."
                ) from None
        return raw.decode("cp1252", errors="replace")


def _describe(error: ErrorDetails, model_class: type[BaseModel], data: dict[str, Any]) -> str:
    location = error["loc"]
    if error["type"] == "extra_forbidden":
        known = _known_keys(model_class, location[:-1])
        nearest = difflib.get_close_matches(str(location[-1]).strip().lower(), known, n=1, cutoff=0.5)
        advice = f"Did you mean {nearest[0]}?" if nearest else f"The keys here are {', '.join(known)}."
        problem = f"unknown key. {advice}"
    elif error["type"] == "missing":
        problem = "is missing"
    elif error["type"] in ("union_tag_invalid", "union_tag_not_found"):
        problem = f"kind should be one of {error.get('ctx', {}).get('expected_tags', 'those in the manual')}"
    elif error["type"].startswith("date_"):
        problem = "should be a date without a time, written as 2026-01-31"
    elif error["type"] == "too_long":
        problem = f"may have at most {error.get('ctx', {})['max_length']:,} entries"
    elif error["type"] == "model_type":
        problem = "should be a table of keys"
    elif error["type"] in ("tuple_type", "list_type"):
        problem = "should be a list; a list of tables is headed with double brackets, [[like.this]]"
    else:
        problem = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    key = _key_path(location, data, ends_in_key=error["type"] == "missing")
    return f"{key}: {problem}" if key else problem


def _key_path(location: Sequence[int | str], data: Any, ends_in_key: bool) -> str:
    """The location as the file spells it, without the names of a union's members that pydantic adds."""
    path = ""
    for depth, part in enumerate(location, 1):
        if isinstance(part, int) and isinstance(data, list) and part < len(data):
            path, data = f"{path}[{part + 1}]", data[part]
        elif isinstance(data, dict) and (part in data or (ends_in_key and depth == len(location))):
            path, data = f"{path}.{part}", data.get(part)
    return path.removeprefix(".")


def _known_keys(model_class: type[BaseModel], location: Sequence[int | str]) -> list[str]:
    models = [model_class]
    for part in location:
        fields = [field for model in models for key, field in _fields(model).items() if key == part]
        models = [model for field in fields for model in _models_in(field.annotation)] or models
        models = [model for model in models if part in _kinds(model)] or models
    return sorted({key for model in models for key in _fields(model)})


def _kinds(model: type[BaseModel]) -> tuple[Any, ...]:
    """In a union told apart by `kind`, pydantic puts the member's kind into an error's location."""
    return get_args(model.model_fields["kind"].annotation) if "kind" in model.model_fields else ()


def _fields(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
