"""Moments from simulation programs whose axes are not those of basewatch."""

import re
from collections.abc import Sequence

from ingest.errors import quoted
from ingest.loads.model import LoadModel
from ingest.record import Record
from ingest.samples import Notes

# HAWC2's name for a moment, such as "Mx coo: tower". It is kept when results are exported to other formats.
_HAWC2_MOMENT = re.compile(r"M([xy])[ _]*coo(?![a-z])", re.IGNORECASE)


def in_tower_axes(model: LoadModel, records: Sequence[Record], notes: Notes) -> LoadModel:
    """The model to use for these records, with a note for each moment that is not in the tower's axes.

    HAWC2's y is downwind and its z is down, so its x is the tower's y. Its Mx is therefore My, and its My is
    Mx, with no change of sign. Channels that the user has already crossed are left as they are.
    """
    columns = [sensor.spec.column for sensor in model.sensors if sensor.kind == "moment"]
    holders = [next((record for record in records if record.has(column)), None) for column in columns]
    channels = [record.find(column) for record, column in zip(holders, columns, strict=True) if record]
    for channel in channels:
        if channel.caution:
            notes.say(f"{quoted(channel.name)} {channel.caution}.")
    axes = [match[1].lower() for channel in channels if (match := _HAWC2_MOMENT.match(channel.name))]
    if axes != ["x", "y"]:
        from_hawc2 = any(record and record.format.startswith("HAWC2") for record in holders)
        if channels and (axes or from_hawc2) and axes != ["y", "x"]:
            notes.say(
                "HAWC2's y axis points downwind, and these channels' names do not tell their axes, so they "
                "were not turned. Give the moment about HAWC2's x axis as my, and the other as mx."
            )
        return model
    notes.say(
        f"HAWC2's y axis points downwind, so {quoted(channels[0].name)} was read as My, "
        f"and {quoted(channels[1].name)} as Mx."
    )
    return model.crossed()
