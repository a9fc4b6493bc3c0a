"""Writing a farm's report."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path

from assessment.foundation_types import MODELS, model_type
from basewatch import clock
from basewatch.config.designs import read_designs
from basewatch.config.farm import Farm
from basewatch.errors import InputError
from basewatch.ledger.database import open_ledger, transaction
from basewatch.out_folder import check_out_folder
from basewatch.report.basis import Edition
from basewatch.report.detail import read_detail
from basewatch.report.document import FLEET_PAGE
from basewatch.report.fleet_page import fleet_page
from basewatch.report.folder import replacing
from basewatch.report.formats import sheets
from basewatch.report.formats.html import page_html
from basewatch.report.formats.pdf import write_pdf
from basewatch.report.summary import summaries
from basewatch.report.turbine_page import turbine_page
from basewatch.results.alerts import alert_results
from basewatch.results.period import choose_period
from basewatch.results.read import farm_results

_ALERT_KEYS = "turbine", "level", "open", "state", "rule", "raised_at", "id", "message"


@dataclass(frozen=True)
class Report:
    """`index` is the fleet's page. `problems` say what had to be left out."""

    index: Path
    problems: list[str]


def write_report(
    farm: Farm,
    folder: str | PathLike[str],
    *,
    first: date | None = None,
    last: date | None = None,
    every_window: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Report:
    """Write the pages, the PDF and the spreadsheets from what the ledger holds. No model is solved.

    `first` and `last` are the period's days. `every_window` draws its loads from all windows, however many.
    """
    folder, progress = Path(folder), progress or (lambda _: None)
    check_out_folder(folder)
    written, results, alerts = clock.minute(clock.now()), farm_results(farm), alert_results(farm)
    ends = [clock.from_ns(result.data.until_ns).date() for result in results if result.data.until_ns]
    period = choose_period(first, last, max(ends, default=None))
    problems, designs = [], {}
    try:
        designs = read_designs(farm)
    except InputError as error:
        problems.append(f"the foundations' sections are not drawn: {error}")
    models = dict.fromkeys(model_type(design.description) for design in designs.values()) or MODELS
    edition = Edition(farm.file.farm.name, period, written, list(models))
    with open_ledger(farm.ledger_path) as db:
        with transaction(db, write=False):
            fleet = summaries(db, farm, results, alerts, period)
        pages = [fleet_page(edition, fleet)]
        for summary in fleet:
            progress(f"Drawing {summary.result.id}")
            with transaction(db, write=False):
                detail = read_detail(
                    db, farm, summary.result, designs.get(summary.result.id), period, every_window
                )
            if detail.problem:
                problems.append(f"{summary.result.id}: {detail.problem}")
            pages.append(turbine_page(edition, summary, detail))
    rows = [sheets.fleet_row(rank, summary) for rank, summary in enumerate(fleet, 1)]
    workbook = {
        "Fleet": rows,
        "Alerts": [
            {key: document[key] for key in _ALERT_KEYS} for document in (one.document for one in alerts)
        ],
        "Basis": [{"item": item, "text": text} for item, text in edition.basis_lines(fleet)],
    }
    with replacing(folder) as staging:
        for page in pages:
            (staging / page.name).write_text(page_html(page, edition.farm_name), encoding="utf-8")
        write_pdf(staging / "fleet.pdf", pages, progress)
        sheets.write_csv(staging / "fleet.csv", rows)
        sheets.write_xlsx(staging / "fleet.xlsx", workbook)
    return Report(folder / FLEET_PAGE, problems)
