"""The farm file's [service] table."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from basewatch.config.fields import Table
from ingest.options import PathText

Minutes = Annotated[float, Field(gt=0, le=525_600, strict=True)]


def split_address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|([A-Za-z0-9.-]+)):([0-9]{1,5})", text.strip())
    if not match or int(match[3]) > 65_535:
        raise ValueError("should be a host and a port, as in 127.0.0.1:9464 or [::1]:9464")
    return match[1] or match[2], int(match[3])


def _address(text: str) -> str:
    split_address(text)
    return text


class ServiceSettings(Table):
    listen: Annotated[str, AfterValidator(_address)] = "127.0.0.1:9464"
    intake_minutes: Minutes = 10
    assess_minutes: Minutes = 60
    notify_minutes: Minutes = 1
    export_minutes: Minutes = 10
    report_minutes: Minutes = 60
    report_folder: PathText = "reports"
    backup_hours: float = Field(default=24, ge=0, le=8760, strict=True)
    backup_folder: PathText = "backups"
    backups_kept: int = Field(default=7, ge=1, le=10**9, strict=True)
