"""A foundation's inspections and repairs in date order, and the design that they leave on any day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Self

from pydantic import TypeAdapter

from assessment.foundation.design import Design
from assessment.foundation.events import BarLoss, Corrosion, Event, Strengthening

_EVENTS = TypeAdapter(list[Event])


@dataclass(frozen=True)
class MaintenanceHistory:
    """The first design and its events. `designs` has those that strengthenings name, by that name.

    A finding holds until a later one of its kind replaces it, through any strengthening.
    """

    design: Design
    events: Sequence[Event] = ()
    designs: Mapping[str, Design] = field(default_factory=dict)

    def until(self, day: date) -> list[Event]:
        """The events up to and including this day, oldest first."""
        return sorted((event for event in self.events if event.date <= day), key=lambda event: event.date)

    def next_change(self, after: date) -> date | None:
        """The day of the next event, or of the next step of corrosion, which is taken a year at a time."""
        days = [event.date for event in self.events if event.date > after]
        if any(isinstance(event, Corrosion) and event.mm_per_year for event in self.until(after)):
            days.append(date(after.year + 1, 1, 1))
        return min(days, default=None)

    def design_on(self, day: date) -> Design:
        """The foundation as it is on this day. Corrosion is counted to the end of that year."""
        events, design = self.until(day), self.design
        for event in events:
            if isinstance(event, Strengthening):
                design = self.designs[event.design]
        return design.after(events, corroded_until=date(day.year + 1, 1, 1))

    def validation_errors(self) -> Iterator[tuple[str, str]]:
        """The key and the problem of each event that does not fit the design of its day."""
        for number, event in enumerate(self.events, 1):
            for key, problem in self.design_on(event.date).event_errors(event):
                yield f"events[{number}].{key}", problem
            if isinstance(event, Strengthening):
                corroded = {e.bars for e in self.until(event.date) if isinstance(e, BarLoss | Corrosion)}
                for name in sorted(corroded - set(self.designs[event.design].bar_names)):
                    problem = f"it must keep the name {name!r}, which a finding is about"
                    yield f"events[{number}].design", problem

    def to_document(self, *, with_notes: bool = True) -> dict[str, Any]:
        """The history as JSON values. An event's note changes no result, so a fingerprint leaves it out."""
        left_out = None if with_notes else {"note"}
        return {
            "design": self.design.model_dump(mode="json"),
            "events": [event.model_dump(mode="json", exclude=left_out) for event in self.events],
            "designs": {name: design.model_dump(mode="json") for name, design in self.designs.items()},
        }

    @classmethod
    def from_document(cls, document: Mapping[str, Any], design_type: type[Design]) -> Self:
        """The history that `to_document` gave."""
        return cls(
            design_type.model_validate(document["design"]),
            _EVENTS.validate_python(document["events"]),
            {name: design_type.model_validate(design) for name, design in document["designs"].items()},
        )
