"""All pages as one PDF."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, CondPageBreak, Flowable, Frame, PageBreak, PageTemplate

from basewatch.report.document import DISCLAIMER, FLEET_PAGE, SIMULATED, Figures, Page
from basewatch.report.drawing import QUIET, Label, shortened
from basewatch.report.formats.pdf_blocks import MARGIN, WIDTH, flowables, paragraph
from basewatch.report.formats.pdf_drawing import draw_label
from basewatch.report.formats.pdf_fonts import REGULAR, register_fonts
from basewatch.results.wording import visible

_FOOT = 46
_HEADING_ROOM, _TEXT_ROOM = 40, 70


class _Start(Flowable):
    """Where a page of the report begins, for the outline, the links and the footer."""

    def __init__(self, page: Page, begun: list[Page]) -> None:
        super().__init__()
        self._page, self._begun = page, begun

    def draw(self) -> None:
        self._begun.append(self._page)
        self.canv.bookmarkPage(self._page.name)
        self.canv.addOutlineEntry(visible(self._page.title), self._page.name)


def write_pdf(path: Path, pages: Sequence[Page], progress: Callable[[str], None]) -> None:
    begun: list[Page] = []

    def footer(canvas: Canvas, _: object) -> None:
        page, number = begun[-1], canvas.getPageNumber()
        name = shortened(page.title, 22) + (", SIMULATED DATA" if page.simulated else "")
        draw_label(canvas, Label(MARGIN, -28, DISCLAIMER, size=6.5))
        draw_label(canvas, Label(MARGIN + WIDTH, -28, f"{name}  |  {number}", "end", size=6.5))
        if number % 10 == 0:
            progress(f"Writing page {number} of the PDF")

    register_fonts()
    frame = Frame(MARGIN, _FOOT, WIDTH, A4[1] - MARGIN - _FOOT, 0, 0, 0, 0)
    BaseDocTemplate(
        str(path),
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPageEnd=footer)],
        title=f"{visible(pages[0].title)}: foundation report",
        author="basewatch",
        subject=DISCLAIMER,
        lang="en",
        initialFontName=REGULAR,
    ).build([part for page in pages for part in (_Start(page, begun), *_story(page), PageBreak())])


def _story(page: Page) -> Iterator[Flowable]:
    yield paragraph("Foundation report", 8, colour=QUIET)
    yield paragraph(page.title, 19, bold=True)
    yield paragraph(" · ".join(page.dates), 7.5, colour=QUIET)
    if page.simulated:
        yield paragraph(SIMULATED, 8, bold=True, space=(3, 3))
    for block in page.opening:
        yield from flowables(block)
    for section in page.sections:
        if section.shared and page.name != FLEET_PAGE:
            yield paragraph(f"{section.heading}: see the fleet's pages.", 7, colour=QUIET)
            continue
        parts = [part for block in section.blocks for part in flowables(block)]
        # A heading stays with what follows it, and a figure cannot be split.
        first = section.blocks[0]
        whole = isinstance(first, Figures) and first.figures
        yield CondPageBreak(_HEADING_ROOM + (parts[0].wrap(WIDTH, A4[1])[1] if whole else _TEXT_ROOM))
        yield paragraph(section.heading, 12, bold=True, space=(12, 2))
        yield from parts
