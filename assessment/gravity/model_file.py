"""A foundation under constant-amplitude blocks of moment in one direction, and the result of analysing it."""

from collections.abc import Mapping, Sequence

from pydantic import Field, model_validator

from assessment.description import MOST_BLOCKS
from assessment.fe.block_test import Amplitude
from assessment.foundation.result import Governing, Worst
from assessment.gravity import section
from assessment.gravity.design import GravityDesign
from assessment.gravity.units import MNM
from assessment.members.description import Cycles, check_blocks
from assessment.members.result import Figures, MemberResult


class MomentBlock(Cycles):
    """Cycles of tower moment. A negative minimum reverses the moment."""

    max_mnm: float = Field(ge=-1e5, le=1e5)
    min_mnm: float = Field(default=0.0, ge=-1e5, le=1e5)

    @model_validator(mode="after")
    def _has_a_range(self) -> "MomentBlock":
        if self.min_mnm >= self.max_mnm:
            raise ValueError("min_mnm must be less than max_mnm")
        return self


class LoadedFoundation(GravityDesign):
    """A model file: a foundation's design, and the blocks that it is to go through in order."""

    blocks: tuple[MomentBlock, ...] = Field(default=(), max_length=MOST_BLOCKS)
    x_bearing_deg: float | None = Field(default=None, ge=0, le=360)
    """The compass bearing of x, clockwise from north. It only puts north on the plans."""

    @model_validator(mode="after")
    def _blocks_are_in_order(self) -> "LoadedFoundation":
        check_blocks(self.blocks)
        return self

    @property
    def amplitudes(self) -> list[Amplitude]:
        """The blocks in N mm."""
        return [Amplitude(MNM * b.min_mnm, MNM * b.max_mnm, b.cycles, b.frequency_hz) for b in self.blocks]

    def result(
        self,
        capacities: tuple[float, float],
        life: float | None,
        governing: Governing,
        damage: Mapping[str, Worst],
        bar_stress_ranges: dict[str, float] | None,
        notes: Sequence[str],
    ) -> MemberResult:
        """`capacities` are those as built and after the blocks, in N mm. Those in kN are None."""
        figures: Figures = {
            "capacity_mnm": capacities[0] / MNM,
            "residual_capacity_mnm": capacities[1] / MNM,
            "design_moment_mnm": self.loads.design_moment_mnm,
            "stability_mnm": section.overturning_moment(self) / MNM,
            **{f"damage_{key}": worst.value for key, worst in damage.items()},
            "bar_stress_range_mpa": bar_stress_ranges,
        }
        sentences = tuple(dict.fromkeys((f"Governing: {governing.location}.", *notes)))
        return MemberResult(None, None, life is not None, governing.mode, life, figures, sentences)
