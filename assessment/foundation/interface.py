"""The interface of a foundation model: all that the life history, the forecast and the reports know of one.

Blocks come in N m, one for each load direction. Results are in MN*m, and lengths in mm. A positive moment
leans the tower towards the direction's own sector, and a negative one towards the opposite sector.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal, Self

from assessment.foundation.design import Design
from assessment.foundation.events import Cracking
from assessment.foundation.maps import Maps
from assessment.foundation.projection import Effect, Future, Lives
from assessment.foundation.result import Assessment
from assessment.foundation.section_view import SectionView
from counting.blocks import DIRECTIONS, Block

GaugeDirection = Literal["radial", "vertical", "hoop"]


class Snapshot(ABC):
    """A model's damage at one moment, from which its life is projected. It never changes."""

    @abstractmethod
    def project(self, future: Future) -> Lives:
        """How long the foundation lasts from this moment on, under the loads to come.

        Which ends it gives must not depend on those loads, since a what-if changes them.
        """

    def effects(self, future: Future) -> tuple[Effect, Effect]:
        """Those of soft soil and of weak concrete. A model need not find them."""
        return Effect(), Effect()

    @abstractmethod
    def same_as(self, other: "Snapshot") -> bool:
        """Whether the two hold the same damage, so that one's projection holds for the other."""

    @abstractmethod
    def to_bytes(self) -> bytes:
        """The stored form. It can leave out what the model's own stored form holds."""


class FoundationModel(ABC):
    """One foundation and its fatigue damage so far. Results depend on the design and the blocks alone.

    A method that cannot reach a result raises SolverError and changes nothing.
    """

    design_type: ClassVar[type[Design]]
    version: ClassVar[int | str]
    """Change it whenever the model's results or stored state change, so that every life is replayed.

    Stored results are told apart by it alone, so a new model puts its name in it, as in "solid 1".
    """
    methods: ClassVar[Mapping[str, str]]
    """For reports: a sentence on how the model finds each of its figures, by the figure's name."""

    design: Design

    @classmethod
    def suits(cls, design: Design) -> bool:
        """Whether this is the model for a design of its type. Only a type with several models needs it."""
        return True

    @classmethod
    @abstractmethod
    def solve_as_built(cls, design: Design) -> bytes:
        """The undamaged solution, which turbines of one design share. DesignError if it cannot stand."""

    @classmethod
    @abstractmethod
    def new(cls, design: Design, as_built: bytes) -> Self:
        """An undamaged foundation, from the result of `solve_as_built`."""

    @classmethod
    @abstractmethod
    def from_bytes(cls, design: Design, data: bytes, as_built: bytes) -> Self:
        """The model that `to_bytes` stored. It goes on exactly as the stored one would have.

        `as_built` is what `new` was given, so the stored form need not repeat it.
        """

    @abstractmethod
    def to_bytes(self) -> bytes:
        """The stored form, for a checkpoint. It must not use pickle."""

    @abstractmethod
    def copy(self) -> Self:
        """An independent copy. It is made often, so it should be cheap."""

    @abstractmethod
    def apply(self, blocks: Sequence[Block], directions: Sequence[int] = range(DIRECTIONS)) -> None:
        """Add the damage of one block for each of these directions. Nothing happens after failure."""

    def absorb(self, direction: int, block: Block) -> bool:
        """Add a whole period's merged cycles, but only if their order cannot matter. Say whether it did.

        After False nothing has changed, and the period comes again in shorter parts. This only saves time,
        so a model need not offer it.
        """
        return False

    @abstractmethod
    def changed(self, design: Design, cracks: Sequence[Cracking], rebuilt: bool) -> Self:
        """The same damage in a changed design, with these cracks added. A failure lasts unless `rebuilt`."""

    @property
    @abstractmethod
    def failed(self) -> bool:
        """Whether the foundation could not carry a load that it was given."""

    @abstractmethod
    def damage(self) -> dict[str, float]:
        """The largest value so far of each damage measure in `result.MEASURES`."""

    @abstractmethod
    def assess(self, open_blocks: Sequence[Block] = ()) -> Assessment:
        """Capacity and damage now. The rainflow residue's `open_blocks` count, but are not kept."""

    def learn_from(self, other: Self) -> None:  # noqa: B027
        """Reuse those of another model's solutions that are valid here. This too only saves time."""

    @abstractmethod
    def snapshot(self) -> Snapshot:
        """The damage as it is now."""

    @abstractmethod
    def needs_new_snapshot(self, snapshot: Snapshot) -> bool:
        """Whether the model has changed so much since the snapshot that its life must be projected again."""

    @abstractmethod
    def snapshot_from_bytes(self, data: bytes) -> Snapshot:
        """A stored snapshot, which was still valid for this model when both were stored."""

    @abstractmethod
    def section_view(self, sector_deg: int, damage_threshold: float) -> SectionView:
        """The vertical section towards a sector. Bars with at least this fatigue damage count as damaged."""

    def maps(self, sector_deg: int) -> Maps | None:
        """A plan, and the section towards a sector. A model that has no plan need not offer them."""
        return None

    @abstractmethod
    def strain_per_moment(
        self, bearing_deg: float, radius: float, height: float, direction: GaugeDirection, side: float
    ) -> float | None:
        """What a gauge should read for each N mm of tower moment, tension positive, or None if unknown.

        With a `side` of 1 the tower leans towards the gauge's bearing, and with -1 away from it.
        """
