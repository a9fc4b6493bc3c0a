"""The turbines of the reports' tests, and readers of a report's files."""

import csv
import html
import re

from pypdf import PdfReader

SOUND, OVERLOADED, EMPTY, FAILED, BROKEN = "<b>Nørd</b> & 1", "=1+1", "../T3", "風車 4", "T\x07\n5"
RANKED = ["T\\x07\\n5", FAILED, OVERLOADED, EMPTY, SOUND]


def csv_rows(folder):
    with (folder / "fleet.csv").open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def pdf_text(folder):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(folder / "fleet.pdf").pages).split())


def page_text(folder, title=None):
    """What the page with this heading reads as. Without one, the fleet's."""
    pages = [path.read_text(encoding="utf-8") for path in folder.glob("turbine-*" if title else "index.html")]
    (page,) = [page for page in pages if not title or f"<h1>{html.escape(title)}</h1>" in page]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page[page.index("<body>") :])).split())
