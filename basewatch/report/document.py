"""What a report says, apart from how it looks. All of it is plain text, which each format escapes."""

from collections.abc import Sequence
from dataclasses import dataclass

from basewatch.report.drawing import Drawing


@dataclass(frozen=True)
class Cell:
    """`note` is a second, smaller line. `level` makes it a badge. `link` is the name of a page."""

    text: str
    note: str = ""
    level: str | None = None
    link: str | None = None
    order: float | None = None


@dataclass(frozen=True)
class Column:
    """`width` is relative to the other columns'."""

    heading: str
    width: float = 1.0


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    sortable: bool = False


@dataclass(frozen=True)
class Text:
    text: str
    quiet: bool = False


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Bullets:
    heading: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Verdict:
    level: str
    heading: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Tiles:
    """A few large figures, by their labels."""

    cells: dict[str, Cell]


@dataclass(frozen=True)
class Facts:
    """Labels and their values, in two columns."""

    values: dict[str, str]

    @property
    def label_share(self) -> float:
        """The share of the width that the labels take."""
        return 0.55 if max(map(len, self.values)) > 30 else 0.22


@dataclass(frozen=True)
class Figure:
    """One with a `narrow` drawing, for phones, takes the whole width. Others stand in pairs."""

    title: str
    caption: str
    drawing: Drawing
    narrow: Drawing | None = None


@dataclass(frozen=True)
class Figures:
    figures: Sequence[Figure]


Block = Table | Text | Heading | Bullets | Verdict | Tiles | Facts | Figures


@dataclass(frozen=True)
class Section:
    """The PDF gives a section that is `shared` by all pages only once."""

    heading: str
    blocks: Sequence[Block]
    shared: bool = False


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    dates: Sequence[str]
    simulated: bool
    opening: Sequence[Block]
    sections: Sequence[Section]


FLEET_PAGE = "index.html"
SIMULATED = "SIMULATED DATA. These figures describe no real foundation."
DISCLAIMER = "This report supports an engineer's judgement. It certifies nothing."


def plain_table(columns: Sequence[Column], rows: Sequence[Sequence[str]]) -> Table:
    return Table(columns, [[Cell(text) for text in row] for row in rows])


def figures(*candidates: Figure | None) -> Figures:
    return Figures([figure for figure in candidates if figure])
