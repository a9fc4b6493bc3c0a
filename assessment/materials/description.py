"""The tables of a design or model file that describe concrete and choose among its fatigue laws."""

from pydantic import Field, model_validator

from assessment.description import Description, Length, Strength

STEEL_MODULUS = 200_000.0
"""Es, the elastic modulus of reinforcing bars, in MPa."""


class Fibres(Description):
    """Steel fibres with hooked ends. `volume_percent` is their share of the concrete's volume."""

    volume_percent: float = Field(ge=1e-6, le=3)
    length_mm: float = Field(ge=0.1, le=100)
    diameter_mm: float = Field(ge=0.001, le=2)
    length_between_hooks_mm: Length | None = None

    @property
    def straight_length(self) -> float:
        """li, the length between the hooks in mm. If it is not given, basewatch assumes 80% of the length."""
        return self.length_between_hooks_mm or 0.8 * self.length_mm

    @property
    def index(self) -> float:
        """The reinforcing index Vf lf / df: the volume fraction of the fibres times their aspect ratio."""
        return self.volume_percent / 100 * self.length_mm / self.diameter_mm

    @model_validator(mode="after")
    def _hooks_lie_on_the_fibre(self) -> "Fibres":
        if not 0.5 * self.length_mm < self.straight_length < self.length_mm:
            raise ValueError("length_between_hooks_mm must lie between half of length_mm and all of it")
        if self.length_mm > 200 * self.diameter_mm:
            raise ValueError("length_mm is over 200 times diameter_mm, which no steel fibre is")
        return self


class Concrete(Description):
    """A concrete, by its mean properties. Those that are left out are estimated from `fc_mpa`.

    `fc_mpa` is the cylinder strength, and `ft_mpa` the tensile strength. `peak_strain` is the compressive
    strain at peak stress, and `aggregate_mm` the maximum size of the aggregate. All are positive.
    """

    fc_mpa: float = Field(ge=8, le=160)
    ft_mpa: Strength | None = None
    peak_strain: float | None = Field(default=None, ge=0.001, le=0.006)
    aggregate_mm: float = Field(default=20.0, ge=0, le=150)
    fibres: Fibres | None = None

    @property
    def tensile_strength(self) -> float:
        """ft in MPa: `ft_mpa` if it is given, or else 0.65 fc^0.33.

        That estimate has not been checked against a source. It gives the 1.72 MPa that Isojeh (2017), section
        7.7, takes for concrete of 19 MPa.
        """
        return self.ft_mpa or 0.65 * self.fc_mpa**0.33

    @property
    def strain_at_peak(self) -> float:
        """The compressive strain at peak stress, as a positive number: `peak_strain`, or else an estimate.

            (1.8 + 0.0075 fc) / 1000                plain concrete
            (0.0003 Vf lf/df + 0.0018) fc^0.12      fibre concrete, after Lee, Oh and Cho (2015)

        Neither estimate has been checked against a source.
        """
        if self.peak_strain:
            return self.peak_strain
        if self.fibres:
            return (0.0003 * self.fibres.index + 0.0018) * self.fc_mpa**0.12
        return (1.8 + 0.0075 * self.fc_mpa) / 1000

    @property
    def fibre_percent(self) -> float:
        """The volume of steel fibres in percent, which is 0 for plain concrete."""
        return self.fibres.volume_percent if self.fibres else 0.0

    @model_validator(mode="after")
    def _weaker_in_tension(self) -> "Concrete":
        if self.tensile_strength > 0.3 * self.fc_mpa:
            raise ValueError("ft_mpa is over 30% of fc_mpa, which no concrete reaches")
        return self


class FatigueOptions(Description):
    """Options that depart from the default fatigue model.

    - `damage_curve` makes the fatigue damage of concrete depend on the order of the loads.
    - `tension_prestrain` adds the irreversible tensile strain of concrete (Isojeh and Afaghi, eq. 4).
    - `bar_prestrain` is the irreversible strain of a bar that fatigue has begun to damage (their eq. 27).
    - `jump_scale` multiplies the growth of damage that is allowed between two solutions of the model. A
      smaller value is slower and more exact.
    """

    damage_curve: bool = False
    tension_prestrain: bool = False
    bar_prestrain: float = Field(default=0.0, ge=0, le=0.005)
    jump_scale: float = Field(default=1.0, ge=0.01, le=2)
