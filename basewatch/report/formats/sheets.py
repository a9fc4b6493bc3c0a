"""Spreadsheets. They hold the values of `status --json` unrounded, and XLSX shows fewer digits."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from basewatch import clock
from basewatch.report.summary import TurbineSummary
from basewatch.results.status import status_document
from basewatch.results.wording import lean, visible

Row = dict[str, Any]

_AS_THEY_ARE = (
    *("capacity_mnm", "design_moment_mnm", "as_built_capacity_mnm", "capacity_ratio", "stability_mnm"),
    *("peak_moment_mnm", "coverage", "samples", "data_until", "assessed_until"),
)
_FORMATS = {
    "_mnm": "0.0",
    "capacity_ratio": "0.0%",
    "coverage": "0.0%",
    "_share": "0%",
    "damage_miner": "0.00",
    "damage_": "0.0%",
    "life_used": "0.0%",
    "_years": "0.0",
    "capacity_over_demand": "0.00",
    "samples": "#,##0",
    "probability": "0.0%",
}
"""By a part of the column's name. The first that matches holds."""
_TIMES = ("data_until", "assessed_until", "change_since", "change_until", "raised_at")
_FORMULA_STARTS = ("=", "+", "-", "@")


def fleet_row(rank: int, summary: TurbineSummary) -> Row:
    result, advice, change = summary.result, summary.advice, summary.change
    status, forecast = status_document(result), result.forecast
    now = result.assessment
    return {
        "rank": rank,
        "id": result.id,
        "level": status["level"],
        "when": advice.when,
        "next_step": advice.step,
        "reason": advice.reasons[0],
        "confidence": advice.confidence.lower(),
        "monitored": result.monitored,
        "simulated": status["simulated"],
        "capacity_over_demand": result.margin,
        **{key: status[key] for key in _AS_THEY_ARE},
        **{f"remaining_life_years_{key}": life for key, life in status["remaining_life_years"].items()},
        "horizon_years": forecast and forecast.horizon_years,
        "failure_probability": forecast and forecast.failure_probability,
        "estimated_share": result.estimated_share if result.assessment else None,
        **{f"damage_{key}": value for key, value in status["damage"].items()},
        **{f"governing_{key}": value for key, value in status["governing"].items()},
        "change_capacity_mnm": change and change.capacity_mnm,
        "change_life_used": change and change.fatigue_damage,
        "change_since": change and change.since_ns and clock.iso(clock.from_ns(change.since_ns)),
        "change_until": change and clock.iso(clock.from_ns(change.until_ns)),
        "open_alerts": ", ".join(f"{rule} ({level})" for rule, level in status["open_alerts"].items()),
        "inputs_hash": summary.inputs_hash,
        # Columns are added at the end, so that the others keep their places.
        **{
            key: status[key]
            for key in ("margin_governed_by", "governing_measure", "life_used", "life_ended_by")
        },
        "damage_miner_shear": result.damage("miner_shear"),
        "weakest_direction": now and lean(now.governing.sector_deg, result.x_is_north),
    }


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    """With a byte-order mark, without which Excel misreads UTF-8. A quote keeps text from being a formula."""

    def field(value: Any) -> Any:
        if isinstance(value, str):
            return "'" * visible(value).lstrip().startswith(_FORMULA_STARTS) + visible(value)
        return str(value).lower() if isinstance(value, bool) else _finite(value)

    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows([list(rows[0]), *(map(field, row.values()) for row in rows)])


def write_xlsx(path: Path, sheets: Mapping[str, Sequence[Row]]) -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "basewatch"
    for name, rows in sheets.items():
        if rows:
            _fill(book.create_sheet(name), list(rows[0]), rows)
    book.save(path)


def _fill(sheet: Any, keys: Sequence[str], rows: Iterable[Row]) -> None:
    sheet.append(keys)
    wrapped, top = Alignment(vertical="top", wrap_text=True), Alignment(vertical="top")
    for column, key in enumerate(keys, 1):
        head, widest = sheet.cell(1, column), len(key) + 3
        head.font, head.fill = Font(bold=True), PatternFill("solid", fgColor="E2E6EB")
        form = next((form for part, form in _FORMATS.items() if part in key), "General")
        for number, row in enumerate(rows, 2):
            cell, value = sheet.cell(number, column), row[key]
            cell.alignment = top
            if key in _TIMES and value:
                cell.value = datetime.fromisoformat(value).replace(tzinfo=None)
                cell.number_format, widest = 'yyyy-mm-dd hh:mm "UTC"', 21
            elif isinstance(value, str):
                cell.value, cell.alignment, widest = visible(value), wrapped, max(widest, len(value))
                cell.data_type, cell.quotePrefix = "s", value.startswith(_FORMULA_STARTS)
            else:
                cell.value, cell.number_format = _finite(value), form
        sheet.column_dimensions[get_column_letter(column)].width = min(widest + 2, 70)
    sheet.freeze_panes, sheet.auto_filter.ref = ("C2" if "rank" in keys else "A2"), sheet.dimensions


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
