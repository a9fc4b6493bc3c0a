"""What every description of a structure shares."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

LONGEST_RUN = 1e12
"""A block without `cycles` is followed this far. A member that outlasts it has not failed."""

MOST_BLOCKS = 100_000

# Every number is bounded, far beyond any real structure, so that no formula overflows or divides by zero.
NotNegative = Annotated[float, Field(ge=0, le=1e15)]
Length = Annotated[float, Field(ge=0.1, le=1e6)]
"""In mm."""
Distance = Annotated[float, Field(ge=0, le=1e6)]
"""In mm. Unlike a length, it may be zero."""
Area = Annotated[float, Field(ge=0.01, le=1e9)]
"""In mm^2."""
Force = Annotated[float, Field(ge=1e-6, le=1e9)]
"""In kN."""
ForceOrZero = Annotated[float, Field(ge=0, le=1e7)]
Strength = Annotated[float, Field(ge=1e-3, le=1e4)]
"""In MPa."""


class Description(BaseModel):
    """A table of a design or model file: frozen, finite, and without unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
