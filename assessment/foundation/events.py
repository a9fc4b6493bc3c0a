"""Dated inspections and repairs, and the design that they leave at any time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Annotated, Literal, TypeVar

from pydantic import Field, model_validator

from assessment.description import Description, NotNegative
from assessment.gravity.design import Bars, GravityDesign
from counting.periods import YEAR_DAYS

Day = date
LEAST_SECTION = 0.02
"""The share of its area that a corroded bar keeps in the model."""


class _Event(Description):
    date: Annotated[Day, Field(ge=date(1971, 1, 1), le=date(2200, 1, 1))]
    note: str = ""

    @property
    def key(self) -> str:
        return self.model_dump_json(exclude={"note"})


class CoreStrength(_Event):
    kind: Literal["core_strength"]
    fc_mpa: float = Field(ge=12, le=130)

    @property
    def finding(self) -> str:
        return f"Cores gave a mean strength of {self.fc_mpa:g} MPa"


class BarLoss(_Event):
    kind: Literal["bar_loss"]
    bars: str
    lost_percent: float = Field(ge=0, le=95)

    @property
    def finding(self) -> str:
        return f"The {self.bars} have lost {self.lost_percent:g}% of their section"


class Corrosion(_Event):
    kind: Literal["corrosion"]
    bars: str
    mm_per_year: float = Field(ge=0, le=2)

    @property
    def finding(self) -> str:
        return f"The {self.bars} corrode {self.mm_per_year:g} mm deep each year"


class Cracking(_Event):
    kind: Literal["cracking"]
    face: Literal["top", "bottom"]
    from_radius_mm: NotNegative = 0.0
    to_radius_mm: float = Field(ge=100)
    depth_mm: float = Field(ge=10)

    @model_validator(mode="after")
    def _has_a_width(self) -> "Cracking":
        if self.from_radius_mm > self.to_radius_mm:
            raise ValueError("from_radius_mm is more than to_radius_mm")
        return self

    @property
    def finding(self) -> str:
        return (
            f"The {self.face} face is cracked {self.depth_mm:g} mm deep, from {self.from_radius_mm / 1000:g} "
            f"to {self.to_radius_mm / 1000:g} m from the axis"
        )


class Preload(_Event):
    kind: Literal["preload"]
    preload_kn: NotNegative

    @property
    def finding(self) -> str:
        return f"Each anchor has a preload of {self.preload_kn:g} kN"


class Strengthening(_Event):
    kind: Literal["strengthening"]
    design: str = Field(min_length=1)

    @property
    def finding(self) -> str:
        return f"Strengthened as in {self.design}"


Event = Annotated[
    CoreStrength | BarLoss | Corrosion | Cracking | Preload | Strengthening, Field(discriminator="kind")
]
AnyBars = TypeVar("AnyBars", bound=Bars)


@dataclass(frozen=True)
class MaintenanceHistory:
    """A design and its events. `designs` has those that strengthenings name.

    A finding holds until a later one of its kind replaces it, through any strengthening.
    """

    design: GravityDesign
    events: Sequence[Event] = ()
    designs: Mapping[str, GravityDesign] = field(default_factory=dict)

    def until(self, day: date) -> list[Event]:
        return sorted((event for event in self.events if event.date <= day), key=lambda event: event.date)

    def next_change(self, after: date) -> date | None:
        """The next event, or the next step of corrosion, which is taken a year at a time."""
        days = [event.date for event in self.events if event.date > after]
        if any(isinstance(event, Corrosion) and event.mm_per_year for event in self.until(after)):
            days.append(date(after.year + 1, 1, 1))
        return min(days, default=None)

    def design_on(self, day: date) -> GravityDesign:
        """Corrosion is counted to the end of that year."""
        events, design = self.until(day), self.design
        for event in events:
            if isinstance(event, Strengthening):
                design = self.designs[event.design]
        concrete, anchors = design.concrete, design.anchors
        for event in events:
            if isinstance(event, CoreStrength):
                drawn = design.concrete
                tensile = drawn.ft_mpa and drawn.ft_mpa * (event.fc_mpa / drawn.mean.fc_mpa) ** (2 / 3)
                strengths = {"fcm_mpa": event.fc_mpa, "fck_mpa": min(drawn.fck_mpa, event.fc_mpa - 8)}
                concrete = drawn.model_copy(update=strengths | {"ft_mpa": tensile})
            elif isinstance(event, Preload):
                anchors = anchors.model_copy(update={"preload_kn": event.preload_kn})
        year_end = date(day.year, 12, 31) + timedelta(days=1)
        thinned = {
            key: tuple(_thinned(bars, events, year_end) for bars in getattr(design, key))
            for key in ("layers", "vertical_bars")
        }
        return design.model_copy(update={"concrete": concrete, "anchors": anchors} | thinned)

    def validation_errors(self) -> Iterator[tuple[str, str]]:
        """The key and the problem of each event that does not fit the design of its day."""
        for number, event in enumerate(self.events, 1):
            for key, problem in _misfits(event, self.design_on(event.date)):
                yield f"events[{number}].{key}", problem
            if isinstance(event, Strengthening):
                worn = {e.bars for e in self.until(event.date) if isinstance(e, BarLoss | Corrosion)}
                for name in sorted(worn - set(_bar_names(self.designs[event.design]))):
                    yield (
                        f"events[{number}].design",
                        f"it must keep the name {name!r}, which a finding is about",
                    )


def _thinned(bars: AnyBars, events: Sequence[Event], day: date) -> AnyBars:
    diameter, rate, since = bars.diameter_mm, 0.0, day
    for event in events:
        if isinstance(event, BarLoss | Corrosion) and event.bars == bars.name:
            diameter, since = diameter - 2 * rate * (event.date - since).days / YEAR_DAYS, event.date
            if isinstance(event, BarLoss):
                diameter = bars.diameter_mm * math.sqrt(1 - event.lost_percent / 100)
            else:
                rate = event.mm_per_year
    diameter -= 2 * rate * (day - since).days / YEAR_DAYS
    return bars.model_copy(update={"diameter_mm": max(diameter, bars.diameter_mm * math.sqrt(LEAST_SECTION))})


def _bar_names(design: GravityDesign) -> list[str]:
    return [bars.name for bars in (*design.layers, *design.vertical_bars)]


def _misfits(event: Event, design: GravityDesign) -> Iterator[tuple[str, str]]:
    names = _bar_names(design)
    if isinstance(event, BarLoss | Corrosion) and event.bars not in names:
        yield "bars", f"the design has no bars named {event.bars!r}. It has {', '.join(map(repr, names))}."
    if isinstance(event, Cracking) and event.from_radius_mm >= design.geometry.diameter_mm / 2:
        yield "from_radius_mm", "lies outside the foundation"
    cage = design.anchors
    if (
        isinstance(event, Preload | Strengthening)
        and 1000 * cage.preload_kn >= cage.fy_mpa * cage.stress_area_mm2
    ):
        yield "preload_kn", "would yield the anchors"
