"""A drawing on a page of the PDF."""

from reportlab.lib.colors import HexColor
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from basewatch.report.drawing import Drawing, Label, Shape
from basewatch.report.formats.pdf_fonts import BOLD, REGULAR, runs

_BEFORE_ANCHOR = {"start": 0.0, "middle": 0.5, "end": 1.0}


class Picture(Flowable):
    def __init__(self, drawing: Drawing, width: float) -> None:
        super().__init__()
        self._drawing, self._scale = drawing, width / drawing.width
        self.width, self.height = width, self._scale * drawing.height

    def draw(self) -> None:
        canvas = self.canv
        canvas.transform(self._scale, 0, 0, -self._scale, 0, self.height)
        canvas.setLineJoin(1)
        for shape in self._drawing.shapes:
            _draw_shape(canvas, shape)
        canvas.scale(1, -1)
        for label in self._drawing.labels:
            draw_label(canvas, label)


def _draw_shape(canvas: Canvas, shape: Shape) -> None:
    pen = shape.pen
    if pen.fill:
        canvas.setFillColor(HexColor(pen.fill))
    if pen.stroke:
        canvas.setStrokeColor(HexColor(pen.stroke))
        canvas.setLineWidth(pen.width)
        canvas.setDash(list(pen.dash))
    # The operators are written here, as the library's path object takes ten times as long.
    steps = []
    for path in shape.paths:
        (x, y), *rest = path.tolist()
        steps += [f"{x:.1f} {y:.1f} m", *(f"{x:.1f} {y:.1f} l" for x, y in rest), "h" if pen.fill else ""]
    canvas.addLiteral(" ".join([*steps, "B" if pen.fill and pen.stroke else "f" if pen.fill else "S"]))


def draw_label(canvas: Canvas, label: Label) -> None:
    """Its y runs downwards from the canvas's origin."""
    pieces = runs(label.text, BOLD if label.bold else REGULAR)
    back = _BEFORE_ANCHOR[label.anchor] * sum(stringWidth(run, font, label.size) for run, font in pieces)
    text = canvas.beginText()
    if label.upright:
        text.setTextTransform(0, 1, -1, 0, label.x + label.drop, -label.y - back)
    else:
        text.setTextOrigin(label.x - back, -label.y - label.drop)
    text.setFillColor(HexColor(label.colour))
    for run, font in pieces:
        text.setFont(font, label.size)
        text.textOut(run)
    canvas.drawText(text)
