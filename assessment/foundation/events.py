"""The kinds of dated inspection and repair. Each takes effect at the start of its day, in UTC."""

from abc import abstractmethod
from datetime import date
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from assessment.description import Description, NotNegative
from assessment.foundation import compass

Day = date


class _Event(Description):
    date: Annotated[Day, Field(ge=date(1971, 1, 1), le=date(2200, 1, 1))]
    note: str = ""

    @property
    def key(self) -> str:
        """Identifies the event in an assessment. Its note changes no result, so it is no part of this."""
        return self.model_dump_json(exclude={"note"})


class Finding(_Event):
    """What an inspection found. The models take it to hold all round, whatever side it was found on."""

    compass_side: Annotated[float | None, BeforeValidator(compass.parse_bearing), Field(exclude=True)] = None
    """The bearing from the axis at which it was found. It changes no result, so it enters no fingerprint."""

    @property
    def finding(self) -> str:
        """The event as a sentence, without its full stop."""
        if self.compass_side is None:
            return self._found
        side = compass.in_words(self.compass_side, " deg")
        return f"{self._found}, as found to the {side} and assumed all round"

    @property
    @abstractmethod
    def _found(self) -> str: ...


class CoreStrength(Finding):
    """The concrete's mean cylinder strength, as found from cores."""

    kind: Literal["core_strength"]
    fc_mpa: float = Field(ge=12, le=130)

    @property
    def _found(self) -> str:
        return f"Cores gave a mean strength of {self.fc_mpa:g} MPa"


class BarLoss(Finding):
    """The share of their drawn section that the named bars have lost in all."""

    kind: Literal["bar_loss"]
    bars: str
    lost_percent: float = Field(ge=0, le=95)

    @property
    def _found(self) -> str:
        return f"The {self.bars} have lost {self.lost_percent:g}% of their section"


class Corrosion(Finding):
    """The depth that the named bars go on losing all round, each year."""

    kind: Literal["corrosion"]
    bars: str
    mm_per_year: float = Field(ge=0, le=2)

    @property
    def _found(self) -> str:
        return f"The {self.bars} corrode {self.mm_per_year:g} mm deep each year"


class Cracking(Finding):
    """A cracked zone under one face, between two radii and all round the foundation."""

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
    def _found(self) -> str:
        return (
            f"The {self.face} face is cracked {self.depth_mm:g} mm deep, from {self.from_radius_mm / 1000:g} "
            f"to {self.to_radius_mm / 1000:g} m from the axis"
        )


class Preload(Finding):
    """The preload of one anchor, as found or after retensioning."""

    kind: Literal["preload"]
    preload_kn: NotNegative

    @property
    def _found(self) -> str:
        return f"Each anchor has a preload of {self.preload_kn:g} kN"


class Strengthening(_Event):
    """A repair. `design` is the path of a design file of the whole foundation as it now is."""

    kind: Literal["strengthening"]
    design: str = Field(min_length=1)

    @property
    def finding(self) -> str:
        """The event as a sentence, without its full stop."""
        return f"Strengthened as in {self.design}"


Event = Annotated[
    CoreStrength | BarLoss | Corrosion | Cracking | Preload | Strengthening, Field(discriminator="kind")
]
