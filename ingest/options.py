"""The keys with which a user says how to read a file, where its content does not tell."""

import re
from collections.abc import Mapping
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator

NUMERIC_TIME_FORMATS = (
    *("seconds", "milliseconds", "microseconds", "minutes", "hours"),
    *("epoch_s", "epoch_ms", "epoch_us", "epoch_ns", "excel", "excel_1904", "matlab", "labview"),
)


def not_blank(text: str) -> str:
    """For validators: the text without blanks at its ends. Raises ValueError if nothing is left."""
    if not text.strip() or "\0" in text:
        raise ValueError("must be text, and not empty")
    return text.strip()


PathText = Annotated[str, AfterValidator(not_blank), AfterValidator(lambda text: text.replace("\\", "/"))]
"""A path or a pattern, with either kind of slash."""


class Settings(BaseModel):
    """A table of the farm file: frozen, finite, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def refuse_first(problems: Mapping[str, object]) -> None:
    """For validators: raises ValueError with the first message whose condition is true."""
    for message, present in problems.items():
        if present:
            raise ValueError(message)


class ChannelSpec(Settings):
    """A channel by name or by number from 1. `unit` may be left out where the file states it."""

    column: str | int
    unit: str | None = None


def parse_zone(name: str) -> tzinfo:
    """A zone from its IANA name, or from a fixed offset such as +01:00 or UTC-5."""
    name = name.strip()
    if name.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if match := re.fullmatch(r"(?:UTC|GMT)?\s*([+-])([01]?\d)(?::?([0-5]\d))?", name, re.IGNORECASE):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"unknown time zone {name!r}: use a name like Europe/Berlin, or +01:00") from None


class ReadOptions(Settings):
    """How to read a file. Every key is optional: a reader that cannot work one out asks for it by name."""

    time_column: str | int | tuple[str | int, ...] | None = None
    time_format: str | None = None
    day_first: bool | None = None
    timezone: str | None = None
    rate_hz: float | None = Field(default=None, ge=1e-6, le=1e7)
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    header_line: int | None = Field(default=None, ge=0)
    sheet: str | int | None = None
    missing_values: tuple[float | str, ...] = ()
    finished: bool = False

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None:
            parse_zone(name)
        return name

    @field_validator("time_format")
    @classmethod
    def _known_time_format(cls, form: str | None) -> str | None:
        if form is not None and "%" not in form and form not in NUMERIC_TIME_FORMATS:
            raise ValueError(f"use a pattern like %d.%m.%Y %H:%M:%S, or {', '.join(NUMERIC_TIME_FORMATS)}")
        return form

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {name!r}: use a name like utf-8 or cp1252") from None
        return name

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, mark: str | None) -> str | None:
        if mark is None:
            return None
        mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(mark.lower(), mark)
        if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
            raise ValueError("use one punctuation mark, or tab, or space")
        return mark
