"""The mode and place of a failure. The rules that name them are basewatch's own, and change no capacity."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from assessment.fe.cracks import FRACTURE_ENERGY
from assessment.fe.model import MaterialState, Model, Response


class Cause(StrEnum):
    """What gave way.

    Bars fracture by fatigue, and bars or anchors yield. Concrete fails in bearing under a flange or plate, or
    crushes or cracks within the mesh.
    """

    FRACTURE = "fatigue fracture"
    YIELD = "yield"
    BEARING = "bearing"
    CRUSHING = "crushing"
    CRACKING = "cracking"


@dataclass(frozen=True)
class Failure:
    """A cause of failure, and its place (`x`, `y`) in mm.

    `part` names the group of bars or springs, and is empty for the concrete of the mesh.
    """

    cause: Cause
    part: str
    x: float
    y: float

    @property
    def mode(self) -> str:
        """The failure in words, such as "crushing of the concrete"."""
        return f"{self.cause} of the {self.part or 'concrete'}"


def diagnose(model: Model, state: MaterialState, end: Response) -> Failure:
    """Name the failure that the response `end` shows.

    It is fatigue fracture if a broken bar has over 10% of the maximum bar strain. Otherwise it is the
    mechanism with the most work, by these estimates in N mm, and it lies where that work or the crack strain
    is largest:

    - Crushing: volume * peak stress * strain / 2, over the elements past their peak.
    - Cracking: the fracture energy of one crack in each element with over 20% of the maximum tensile strain.
    - Yield or bearing: force times plastic deformation, for each group of bars or springs.
    """
    elements, bars, springs = model.elements, model.bars, model.springs
    major_strain = end.elements["major_strain"]
    broken = (state.bars["area"] == 0) & (end.bars["strain"] > 0.1 * end.bars["strain"].max(initial=0.0))
    if broken.any():
        bar = bars[(broken * bars["volume"] * end.bars["strain"]).argmax()]
        return Failure(Cause.FRACTURE, model.groups[bar["group"]], float(bar["x"]), float(bar["y"]))

    crushing_strain = np.where(end.elements["crushing"] > 1, -end.elements["minor_strain"], 0.0)
    peak_stress = (
        model.curve.strength
        * crushing_strain
        / model.curve.peak_strain
        / np.maximum(end.elements["crushing"], 1)
    )
    in_main_crack = major_strain > 0.2 * major_strain.max()
    candidates = [
        (Cause.CRUSHING, "", elements, elements["volume"] * peak_stress * crushing_strain / 2),
        (
            Cause.CRACKING,
            "",
            elements,
            in_main_crack * elements["volume"] * FRACTURE_ENERGY / elements["width"],
        ),
    ]
    plastic_work = bars["volume"] * np.abs(end.bars["stress"] * end.bars["plastic_strain"])
    spring_work = np.abs(end.springs["force"] * end.springs["plastic_gap"])
    at_tensile_limit = end.springs["force"] >= springs["maximum_force"]
    for group, name in enumerate(model.groups):
        candidates.append((Cause.YIELD, name, bars, plastic_work * (bars["group"] == group)))
        candidates.append(
            (Cause.YIELD, name, springs, spring_work * (springs["group"] == group) * at_tensile_limit)
        )
        candidates.append(
            (Cause.BEARING, name, springs, spring_work * (springs["group"] == group) * ~at_tensile_limit)
        )
    cause, part, points, work = max(candidates, key=lambda candidate: candidate[3].sum())
    point = points[(major_strain if cause is Cause.CRACKING else work).argmax()]
    return Failure(cause, part, float(point["x"]), float(point["y"]))
