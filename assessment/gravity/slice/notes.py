"""The assumptions and extrapolations behind an assessment, for its reader."""

from collections.abc import Sequence

from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.failure import Cause, Failure
from assessment.gravity.design import GravityDesign
from assessment.gravity.slice import section
from assessment.gravity.slice.fe_model import STABLE_SHARE
from assessment.materials.fibres import UNCHECKED_BRIDGING


def notes(
    design: GravityDesign, built_capacity: float, failure: Failure, slices: Sequence[CycleJumpIntegrator]
) -> tuple[str, ...]:
    """The sentences that go with an assessment. `built_capacity` is in N mm, and `failure` governs."""
    found = [
        "Capacity and fatigue damage are best estimates from mean strengths "
        f"(concrete {design.concrete.mean.fc_mpa:g} MPa, bars {design.reinforcement.mean_yield:.0f} MPa), "
        "without partial factors. Palmgren-Miner sums use design strengths.",
        f"The model is a plane slice {design.effective_width / 1000:.1f} m wide, without hoop action, on "
        "elastic soil. It has not been compared with a test of a foundation.",
        "The fatigue laws come from tests of up to a few million cycles, and are extrapolated to the lower "
        "stresses, higher stress ratios and slower cycles of a turbine.",
    ]
    if built_capacity > STABLE_SHARE * section.overturning_moment(design):
        found.append(
            f"Above {STABLE_SHARE:.0%} of the overturning moment the weights were scaled with the moment, so "
            "the capacity measures strength alone. The foundation may overturn first."
        )
    if failure.cause in (Cause.CRACKING, Cause.CRUSHING):
        found.append(
            "Concrete governs the capacity. Such a failure is brittle, and its figure depends on the mesh: "
            "compare it with that from a smaller model.element_mm."
        )
    if design.concrete.fibres:
        found.append(UNCHECKED_BRIDGING)
    if any(integrator.state.cracked.any() for integrator in slices):
        found.append("The model's concrete has cracked. Its fatigue damage is that in compression.")
    if any(integrator.state.bars["plastic_strain"].any() for integrator in slices):
        found.append("Bars in the model have yielded under load.")
    return tuple(found)
