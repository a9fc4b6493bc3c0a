"""The FE model against panel PV19 in pure shear, with the properties of Isojeh (2017), section 7.7."""

from assessment.fe.model import Response
from assessment.materials.description import Concrete
from assessment.members.analysis import panel_block_test
from assessment.members.description import Panel, PanelBars, PanelGeometry, ShearBlock
from basewatch.validation.comparison import Comparison, Row, compare, within
from basewatch.validation.isojeh_beams import SOURCE

PV19 = Panel(
    geometry=PanelGeometry(crack_spacing_mm=50),
    concrete=Concrete(fc_mpa=19, ft_mpa=1.72, peak_strain=0.00215, aggregate_mm=10),
    bars=(
        PanelBars(angle_deg=0, rho=0.01785, diameter_mm=6.35, fy_mpa=458),
        PanelBars(angle_deg=90, rho=0.00713, diameter_mm=4.01, fy_mpa=300),
    ),
    blocks=(ShearBlock(max_mpa=3.0, cycles=1),),
)


def comparisons() -> list[Comparison]:
    """Compare the panel's strength with the test, and its stresses at 3 MPa with those of the thesis."""
    block_test = panel_block_test(PV19)
    first = block_test.solved[0]
    loaded = Response(block_test.model).evaluate(block_test.model, first.state, first.displacements[1])
    along_x, along_y = loaded.bars["stress"].tolist()
    stresses = [
        Row("bars along x", 111, along_x),
        Row("bars along y", 241, along_y),
        Row("concrete in tension", 1.08, float(loaded.elements["major_stress"][0])),
        Row("concrete in compression", 5.35, -float(loaded.elements["minor_stress"][0])),
    ]
    strength = [Row("PV19", 3.95, block_test.as_built.capacity)]
    source = f"{SOURCE}, section 7.7"
    quoted = ("The tested strength is quoted second-hand: the thesis does not give it.",)
    theirs = ("The reference is the thesis's own calculation, which misses equilibrium by 0.6 MPa.",)
    peer = "The figures of the thesis stand in the place of measured values."
    return [
        compare("Panel PV19, FE strength", source, "MPa", strength, within(10), quoted),
        compare("Panel PV19, FE stresses at 3 MPa", source, "MPa", stresses, within(10), theirs, peer=peer),
    ]
