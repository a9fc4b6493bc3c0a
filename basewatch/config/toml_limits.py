"""The limits of a TOML file. Its size and structure are checked before it is parsed, and its numbers after.

The parser has no limits. Deep nesting overflows its stack, and a long dotted key takes gigabytes.
"""

import re
from collections.abc import Iterator
from typing import Any

MOST_BYTES = 8_000_000
MOST_LINES = 250_000
MOST_ITEMS = 500_000
DEEPEST = 32
LONGEST_WORD = 200
LONGEST_TEXT = 20_000
SMALLEST, LARGEST = 1e-30, 1e30

_ANY_NUMBER = "missing_values"
"""Loggers mark a gap with such numbers as 3.4e38. These are only ever compared."""

# The closing quotes are optional, so that an open string is passed once. The parser reports it.
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_BRACKET = re.compile(r"[\[\]{}]")
_DOTTED_KEY = re.compile(rf"\.(?:[\w \t-]++\.){{{DEEPEST - 1}}}", re.ASCII)
_LONG_WORD = re.compile(rf"(?<!\w)\w{{{LONGEST_WORD + 1}}}", re.ASCII)


class OverLimit(Exception):
    """The message says which limit, and is to follow the file's name."""


def check_size(raw: bytes) -> None:
    """Raises OverLimit. `raw` need hold only one byte more than the limit."""
    if len(raw) > MOST_BYTES:
        raise OverLimit(f"is larger than {MOST_BYTES // 10**6} MB, which is the limit. Is it the right file?")
    if max(raw.count(b"\n"), raw.count(b"\r")) > MOST_LINES:
        raise OverLimit(f"has over {MOST_LINES:,} lines, which is the limit. Is it the right file?")


def check_structure(text: str) -> None:
    """Raises OverLimit. What stands in quotes or in a comment does not count as structure."""
    bare, texts = _TEXT_OR_COMMENT.subn(_placeholder, text, count=MOST_ITEMS + 1)
    if texts + sum(map(bare.count, "=,.[{")) > MOST_ITEMS:
        raise OverLimit(f"has over {MOST_ITEMS:,} items (keys, values and comments), which is the limit")
    for pattern, fault in (
        (_DOTTED_KEY, f"a dotted key has over {DEEPEST} parts"),
        (_LONG_WORD, f"a number or key is over {LONGEST_WORD} characters long"),
    ):
        if found := pattern.search(bare):
            raise _at(found, fault)
    if bracket := next(_too_deep(bare), None):
        raise _at(bracket, f"brackets are nested over {DEEPEST} deep")


def check_values(data: dict[str, Any], place: str = "", depth: int = 1) -> None:
    """Raises OverLimit for a number that would overflow a formula, whichever key it stands under."""
    for key, value in data.items():
        if key != _ANY_NUMBER:
            _check_value(value, f"{place}.{key}" if place else key, depth)


def _check_value(value: Any, place: str, depth: int) -> None:
    if depth > DEEPEST:
        raise OverLimit(
            f"{place[:60]}...: tables and lists are nested over {DEEPEST} deep, which is the limit"
        )
    if isinstance(value, dict):
        check_values(value, place, depth + 1)
    elif isinstance(value, list):
        for number, entry in enumerate(value, 1):
            _check_value(entry, f"{place}[{number}]", depth + 1)
    elif isinstance(value, int | float) and value and not SMALLEST <= abs(value) <= LARGEST:
        raise OverLimit(
            f"{place}: should be a finite number, 0 or of a size from {SMALLEST:g} to {LARGEST:g}"
        )


def _placeholder(found: re.Match[str]) -> str:
    """A word in place of a text, and nothing in place of a comment. The lines keep their numbers."""
    if found[0].startswith("#"):
        return ""
    if len(found[0]) > LONGEST_TEXT:
        raise _at(found, f"a text in quotes is over {LONGEST_TEXT:,} characters long")
    return " text " + "\n" * found[0].count("\n")


def _too_deep(bare: str) -> Iterator[re.Match[str]]:
    depth = 0
    for bracket in _BRACKET.finditer(bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth < 0:  # The parser stops here.
            return
        if depth > DEEPEST:
            yield bracket


def _at(found: re.Match[str], fault: str) -> OverLimit:
    line = found.string.count("\n", 0, found.start()) + 1
    return OverLimit(f"line {line}: {fault}, which is the limit")
