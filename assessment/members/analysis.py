"""The capacity, fatigue life and residual capacity of a beam or a panel, by the finite element (FE) model."""

from assessment.fe.block_test import Amplitude, BlockTest, Progress
from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.damage import CodeChecks
from assessment.members.beam import beam_model
from assessment.members.description import Beam, Panel
from assessment.members.panel import panel_model
from assessment.members.result import MemberResult

BASIS = "Best estimates from the strengths given, without partial factors."


def beam_block_test(beam: Beam, progress: Progress = lambda _: None) -> BlockTest:
    """Push the new beam to failure, then take it through its blocks of cycles. Loads are total loads in N."""
    model = beam_model(beam)
    blocks = [Amplitude(1e3 * b.min_kn, 1e3 * b.max_kn, b.cycles, b.frequency_hz) for b in beam.blocks]
    return BlockTest(CycleJumpIntegrator(model, beam.model, CodeChecks.none(model)), blocks, progress)


def panel_block_test(panel: Panel, progress: Progress = lambda _: None) -> BlockTest:
    """Push the new panel to failure, then take it through its blocks. Loads are shear stresses in MPa."""
    model = panel_model(panel)
    blocks = [Amplitude(b.min_mpa, b.max_mpa, b.cycles, b.frequency_hz) for b in panel.blocks]
    return BlockTest(CycleJumpIntegrator(model, panel.model, CodeChecks.none(model)), blocks, progress)


def beam_result(block_test: BlockTest) -> MemberResult:
    """Sum up a finished `beam_block_test`, with the capacities as total loads in kN."""
    return _result(block_test, 1e-3, {})


def panel_result(block_test: BlockTest) -> MemberResult:
    """Sum up a finished `panel_block_test`.

    A capacity in kN is the shear force along one edge. The figures also give it as a shear stress in MPa.
    """
    edge_area = block_test.model.elements["volume"][0] / block_test.model.elements["width"][0]
    stresses = {
        "capacity_mpa": block_test.as_built.capacity,
        "residual_capacity_mpa": block_test.residual_capacity,
    }
    return _result(block_test, 1e-3 * float(edge_area), stresses)


def _result(block_test: BlockTest, to_kn: float, figures: dict[str, float]) -> MemberResult:
    return MemberResult(
        capacity_kn=to_kn * block_test.as_built.capacity,
        residual_capacity_kn=to_kn * block_test.residual_capacity,
        failed=block_test.end.failure is not None,
        mode=block_test.failure.mode,
        life_cycles=block_test.life,
        figures={**figures, "first_fracture_cycles": block_test.first_fracture},
        notes=(BASIS, *block_test.notes),
    )
