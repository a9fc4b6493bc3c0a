"""Capacity, life and residual capacity of a beam or a panel, by the FE model."""

from assessment.fe.block_test import Amplitude, History, Progress
from assessment.fe.cycle_jump import Fatigue
from assessment.fe.damage import CodeChecks
from assessment.members.beam import beam_model
from assessment.members.description import Beam, Panel
from assessment.members.panel import panel_model
from assessment.members.result import MemberResult

BASIS = "Best estimates from the strengths given, without partial factors."


def beam_history(beam: Beam, progress: Progress = lambda _: None) -> History:
    model = beam_model(beam)
    blocks = [Amplitude(1e3 * b.min_kn, 1e3 * b.max_kn, b.cycles, b.frequency_hz) for b in beam.blocks]
    return History(Fatigue(model, beam.model, CodeChecks.none(model)), blocks, progress)


def panel_history(panel: Panel, progress: Progress = lambda _: None) -> History:
    model = panel_model(panel)
    blocks = [Amplitude(b.min_mpa, b.max_mpa, b.cycles, b.frequency_hz) for b in panel.blocks]
    return History(Fatigue(model, panel.model, CodeChecks.none(model)), blocks, progress)


def beam_result(history: History) -> MemberResult:
    return _result(history, 1e-3, {})


def panel_result(history: History) -> MemberResult:
    """The capacity in kN is the shear force along one edge."""
    edge_area = history.model.elements["volume"][0] / history.model.elements["width"][0]
    stresses = {"capacity_mpa": history.as_built.capacity, "residual_capacity_mpa": history.residual_capacity}
    return _result(history, 1e-3 * float(edge_area), stresses)


def _result(history: History, to_kn: float, figures: dict[str, float]) -> MemberResult:
    return MemberResult(
        capacity_kn=to_kn * history.as_built.capacity,
        residual_capacity_kn=to_kn * history.residual_capacity,
        failed=history.end.failure is not None,
        mode=history.failure.mode,
        life_cycles=history.life,
        figures={**figures, "first_fracture_cycles": history.first_fracture},
        notes=(BASIS, *history.notes),
    )
