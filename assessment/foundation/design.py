"""What the design of every type of foundation offers. Lengths are in mm."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Self

from assessment.description import Description
from assessment.foundation.events import Event


class Design(Description):
    """A foundation as its drawings describe it. A subclass's fields are the keys of its design file.

    Among them is `kind`, whose default names the type of foundation.
    """

    @property
    @abstractmethod
    def bar_names(self) -> list[str]:
        """The groups of bars that an inspection's finding can name."""

    @property
    @abstractmethod
    def rocking_stiffness(self) -> float:
        """The tower moment that turns the foundation by one radian, in N mm."""

    @abstractmethod
    def contains(self, radius: float, height: float) -> bool:
        """Whether the point this far from the axis and above the underside lies in the concrete."""

    @abstractmethod
    def after(self, events: Sequence[Event], corroded_until: date) -> Self:
        """The design with the strengths, bar sections and preload that these events leave, in date order."""

    @abstractmethod
    def event_errors(self, event: Event) -> Iterator[tuple[str, str]]:
        """Each key of the event that does not fit this design, and why."""
