"""The PDF's letters. DejaVu Sans comes with matplotlib, so no font need be installed."""

import unicodedata
from functools import cache
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

import matplotlib
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

from basewatch.results.wording import visible

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"

_READERS_FONTS = {"gb2312": "STSong-Light", "shift_jis": "HeiseiKakuGo-W5", "euc_kr": "HYGothic-Medium"}
"""Every PDF reader is to supply these, by the script's usual encoding."""


@cache
def register_fonts() -> frozenset[int]:
    """Returns the code points that both weights can show."""
    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    regular, bold = (TTFont(name, str(folder / f"{name}.ttf")) for name in (REGULAR, BOLD))
    for font in regular, bold, *map(UnicodeCIDFont, _READERS_FONTS.values()):
        pdfmetrics.registerFont(font)
    return frozenset(regular.face.charToGlyph) & frozenset(bold.face.charToGlyph)


def runs(text: str, font: str) -> list[tuple[str, str]]:
    """Pieces of the text with the font of each. A letter that no font has is given by its number."""
    text = visible(text)
    if text.isascii():
        return [(text, font)]
    letters = (_letter(letter, font) for letter in unicodedata.normalize("NFC", text))
    return [
        ("".join(shown for shown, _ in run), name) for name, run in groupby(letters, lambda pair: pair[1])
    ]


def markup(text: str) -> str:
    """For a paragraph, which reads its text as XML."""
    pieces = runs(text, "")
    return "".join(
        f'<font name="{font}">{escape(run)}</font>' if font else escape(run) for run, font in pieces
    )


def _letter(letter: str, font: str) -> tuple[str, str]:
    if ord(letter) in register_fonts():
        return letter, font
    for encoding, other in _READERS_FONTS.items():
        if letter.encode(encoding, "ignore"):
            return letter, other
    return f"[U+{ord(letter):04X}]", font
