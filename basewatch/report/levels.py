"""How each level looks. Its word and its shape tell it apart without colour."""

from dataclasses import dataclass

from alerts.levels import NO_DATA


@dataclass(frozen=True)
class Look:
    word: str
    symbol: str
    colour: str
    ink: str
    ground: str


LOOKS = {
    "critical": Look("Critical", "■", "#a4161a", "#ffffff", "#a4161a"),
    "warning": Look("Warning", "▲", "#b84d00", "#7f3500", "#ffe3c9"),
    NO_DATA: Look("No data", "?", "#5b4b9a", "#45377f", "#ebe7f7"),
    "watch": Look("Watch", "◆", "#8a6d00", "#624d00", "#fdf4cc"),
    "ok": Look("OK", "●", "#24704a", "#1b5a3a", "#e4f3ea"),
}
