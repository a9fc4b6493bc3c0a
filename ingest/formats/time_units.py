"""Units of time as binary formats spell them."""

_SECONDS = {
    spelling: seconds
    for seconds, spellings in (
        (1e-9, "ns nanosecond nanoseconds"),
        (1e-6, "us μs usec microsecond microseconds"),
        (1e-3, "ms msec msecs millisecond milliseconds"),
        (1.0, "s sec secs second seconds"),
        (60.0, "min mins minute minutes"),
        (3600.0, "h hr hrs hour hours"),
        (86_400.0, "d day days"),
    )
    for spelling in spellings.split()
}


def seconds_in(unit: str) -> float | None:
    """The seconds in one of this unit, or None if it is not a unit of time."""
    return _SECONDS.get(unit.strip(" ()[].\0").casefold())
