"""Between compass bearings and the angles of a turbine's own axes.

A bearing runs clockwise from north. A sector's angle runs anticlockwise from x, seen from above. The two can
be converted only where x is north. All angles are in degrees.
"""

import re

POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_WORDS = {"N": "north", "E": "east", "S": "south", "W": "west"}
_POINT_DEG = 360 / len(POINTS)
_DEGREES = re.compile(r"([0-9]{1,3}(?:\.[0-9]+)?) *(?:°|deg|degrees)?")


def bearing_of(sector_deg: float) -> float:
    """The compass bearing of the side that lies at this angle from x."""
    return -sector_deg % 360


def sector_of(bearing_deg: float) -> float:
    """The angle from x of the side that lies at this compass bearing."""
    return -bearing_deg % 360


def opposite(degrees: float) -> float:
    """The other side. The tower leans to the side opposite to that from which the wind comes."""
    return (degrees + 180) % 360


def point_of(bearing_deg: float) -> str:
    """The nearest of the 16 points of the compass, such as "NNE"."""
    return POINTS[round(bearing_deg / _POINT_DEG) % len(POINTS)]


def in_words(bearing_deg: float, unit: str = "°") -> str:
    """Such as "north-east (compass 45°)"."""
    name = "-".join(_WORDS[letter] for letter in point_of(bearing_deg))
    return f"{name} (compass {bearing_deg:g}{unit})"


def side(sector_deg: float, x_is_north: bool, unit: str = "°") -> str:
    """A side of the foundation, to follow "to" or "from". Without north, the convention stands beside it."""
    if x_is_north:
        return f"the {in_words(bearing_of(sector_deg), unit)}"
    return f"sector {sector_deg:g}{unit} (anticlockwise from x)"


def parse_bearing(direction: str | float) -> float:
    """The bearing, from 0 up to 360, of a point such as "NE" or "north-east", or of a number of degrees.

    Raises ValueError for anything else, and for degrees outside 0 to 360.
    """
    text = str(direction).strip().lower()
    if (degrees := _DEGREES.fullmatch(text)) and float(degrees[1]) <= 360:
        return float(degrees[1]) % 360
    letters = re.sub(r"north|east|south|west|[ -]", lambda word: word[0][0].strip(" -"), text).upper()
    if letters in POINTS:
        return POINTS.index(letters) * _POINT_DEG
    raise ValueError(
        f"{direction!r} is not a compass direction. Give a point such as N, NE or WSW, or 0 to 360 degrees "
        "clockwise from north"
    )
