"""The blocks of a page as ReportLab's flowables. Lengths are in points."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Paragraph

from basewatch.report.document import (
    Block,
    Bullets,
    Cell,
    Facts,
    Figure,
    Figures,
    Heading,
    Table,
    Text,
    Tiles,
    Verdict,
)
from basewatch.report.drawing import BLUE, GRID, INK, QUIET
from basewatch.report.formats.pdf_drawing import Picture
from basewatch.report.formats.pdf_fonts import BOLD, REGULAR, markup
from basewatch.report.levels import LOOKS

MARGIN = 42
WIDTH = A4[0] - 2 * MARGIN

_GUTTER, _WASH = 18, HexColor("#f5f7f9")
_LONGEST = 2000
"""Letters in a paragraph. Outside tables it has to fit on one page."""
_TALL_ROW = 100
"""A table's row is split between pages only into parts of this height or more."""


@cache
def _style(size: float, bold: bool, colour: str, before: float, after: float) -> ParagraphStyle:
    return ParagraphStyle(
        "text",
        fontName=BOLD if bold else REGULAR,
        fontSize=size,
        leading=1.35 * size,
        textColor=HexColor(colour),
        spaceBefore=before,
        spaceAfter=after,
    )


def paragraph(
    text: str, size: float = 8, *, bold: bool = False, colour: str = INK, space: tuple[float, float] = (0, 2)
) -> Paragraph:
    shown = text if len(text) <= _LONGEST else text[:_LONGEST] + "…"
    return Paragraph(markup(shown), _style(size, bold, colour, *space))


def flowables(block: Block) -> Iterator[Flowable]:
    match block:
        case Text():
            yield paragraph(
                block.text, 7 if block.quiet else 8, colour=QUIET if block.quiet else INK, space=(3, 3)
            )
        case Heading():
            yield platypus.CondPageBreak(80)
            yield paragraph(block.text, 8.5, bold=True, space=(8, 3))
        case Bullets():
            yield from flowables(Heading(block.heading))
            yield _grid(
                [[paragraph("•"), paragraph(line, 7.5)] for line in block.lines], [11, WIDTH - 11], pad=1
            )
        case Verdict():
            yield _verdict(block)
        case Tiles():
            tiles = [
                [paragraph(label, 7, colour=QUIET), *_cell(cell, 10.5, True)]
                for label, cell in block.cells.items()
            ]
            rules = [("GRID", (0, 0), (-1, -1), 0.6, HexColor(GRID)), ("LEFTPADDING", (0, 0), (-1, -1), 8)]
            yield _grid([tiles], [WIDTH / len(tiles)] * len(tiles), rules, pad=6)
        case Facts():
            rows = [[paragraph(k, 7.5, colour=QUIET), paragraph(v, 7.5)] for k, v in block.values.items()]
            share = block.label_share
            yield _grid(rows, [share * WIDTH, (1 - share) * WIDTH], [_rule("LINEABOVE")], pad=2.5)
        case Figures():
            yield from _figures(block.figures)
        case Table():
            yield _table(block)


def _rule(side: str) -> tuple[Any, ...]:
    return side, (0, 0), (-1, -1), 0.5, HexColor(GRID)


def _grid(
    rows: Sequence[list[Any]],
    widths: Sequence[float],
    rules: Sequence[Any] = (),
    *,
    pad: float,
    repeat: int = 0,
) -> Flowable:
    everywhere = (0, 0), (-1, -1)
    plain = [("VALIGN", *everywhere, "TOP"), ("LEFTPADDING", *everywhere, 0), ("FONT", *everywhere, REGULAR)]
    plain += [(side, *everywhere, pad) for side in ("TOPPADDING", "BOTTOMPADDING")]
    style: Any = [*plain, *rules]
    return platypus.Table(
        rows,
        widths,
        style=style,
        repeatRows=repeat,
        splitInRow=_TALL_ROW * repeat,
        spaceBefore=4,
        spaceAfter=4,
    )


def _badge(level: str, size: float) -> Paragraph:
    look = LOOKS[level]
    return paragraph(f"{look.symbol} {look.word}", size, bold=True, colour=look.colour)


def _cell(cell: Cell, size: float, bold: bool = False) -> list[Flowable]:
    if cell.level:
        first = _badge(cell.level, size)
    elif cell.link:
        first = Paragraph(
            f'<a href="#{cell.link}">{markup(cell.text[:200])}</a>', _style(size, True, BLUE, 0, 2)
        )
    else:
        first = paragraph(cell.text, size, bold=bold)
    return [first, paragraph(cell.note, 6.5, colour=QUIET)] if cell.note else [first]


def _verdict(block: Verdict) -> Flowable:
    lines = [_badge(block.level, 9), paragraph(block.heading, 12, bold=True, space=(0, 4))]
    rules = [
        ("BACKGROUND", (0, 0), (0, 0), _WASH),
        ("LINEBEFORE", (0, 0), (0, 0), 3, HexColor(LOOKS[block.level].colour), 0),
        ("LEFTPADDING", (0, 0), (0, 0), 12),
    ]
    return _grid([[[*lines, *(paragraph(line, 8.5) for line in block.lines)]]], [WIDTH], rules, pad=8)


def _table(block: Table) -> Flowable:
    total = sum(column.width for column in block.columns)
    head = [paragraph(column.heading, 7, bold=True) for column in block.columns]
    rows = [[_cell(cell, 7.5) for cell in row] for row in block.rows]
    rules = [
        _rule("LINEBELOW"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.8, HexColor(INK)),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
    ]
    return _grid(
        [head, *rows], [WIDTH * column.width / total for column in block.columns], rules, pad=3, repeat=1
    )


def _figures(figures: Sequence[Figure]) -> Iterator[Flowable]:
    def shown(figure: Figure, width: float) -> list[Flowable]:
        title, caption = paragraph(figure.title, 8.5, bold=True), paragraph(figure.caption, 6.8, colour=QUIET)
        return [title, Picture(figure.drawing, width), caption]

    halves, half = [figure for figure in figures if not figure.narrow], (WIDTH - _GUTTER) / 2
    for first in range(0, len(halves), 2):
        pair: list[Any] = [*(shown(figure, half) for figure in halves[first : first + 2]), ""][:2]
        yield _grid([pair], [half + _GUTTER, half], [("RIGHTPADDING", (0, 0), (0, 0), _GUTTER)], pad=1)
    for figure in figures:
        if figure.narrow:
            yield _grid([[shown(figure, WIDTH)]], [WIDTH], pad=1)
