"""The fatigue strut-and-tie model of a deep beam (Isojeh 2017, section 6.5). Units are N, mm and MPa.

In each shear span a strut runs from the load to the support, where the tie holds it. Stirrups carry the share
of the shear that their strain calls for, and the strut carries the rest. Cycles crack the tie, weaken the
strut and leave irreversible strain in it. That strain is a pseudo-load: it shortens the strut without
stressing it, which stretches the stirrups and so moves shear to them. The beam fails when its capacity has
fallen to the peak load, or the strut's life is used up.
"""

import math
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from assessment.description import LONGEST_RUN
from assessment.materials import bars as steel
from assessment.materials import concrete_fatigue as fatigue
from assessment.materials.concrete import CompressionCurve
from assessment.materials.description import STEEL_MODULUS
from assessment.members.description import Beam, LoadBlock
from assessment.members.miner import outside
from assessment.members.result import MemberResult
from assessment.members.tension_bars import TensionBars

STEPS_IN_A_LIFE = 100
TESTED_CYCLES = 3e6
FADE_LEVEL = 0.2
"""Below this stress over strength, irreversible strain fades out: the law would give some at no stress."""


@dataclass(frozen=True)
class _Damage:
    """The strut's life used and irreversible strain; the tie's share of initiation and its crack depth."""

    strut_life: float = 0.0
    irreversible: float = 0.0
    initiation: float = 0.0
    crack: float = 0.0


class _Truss:
    """One shear span. Every load here is the shear in it."""

    def __init__(self, beam: Beam) -> None:
        shape = beam.geometry
        self.beam, self.tie = beam, TensionBars.of(beam)
        self.curve = CompressionCurve.of(beam.concrete)
        # Each span has half of a single central plate.
        self.plate = shape.load_plate_mm if shape.load_spacing_mm else shape.load_plate_mm / 2
        run = shape.shear_span_mm - (0 if shape.load_spacing_mm else min(self.plate, shape.shear_span_mm) / 2)
        node = self.tie.block_depth(beam)
        self.cot = run / (self.tie.depth - node / 2)
        self.sin = 1 / math.hypot(1, self.cot)
        self.top_width = (self.plate + node * self.cot) * self.sin
        self.foot_width = (
            shape.support_plate_mm + 2 * (shape.height_mm - self.tie.depth) * self.cot
        ) * self.sin
        clear = max(shape.shear_span_mm - (shape.load_plate_mm + shape.support_plate_mm) / 2, 0.0)
        self.stirrup_area = beam.web.rho_v * shape.width_mm * clear

    def tie_stress(self, shear: float) -> float:
        """On the whole area. Statics alone fixes it under the load, whatever the stirrups carry."""
        return shear * self.cot / self.tie.area

    def stirrup_stress(self, shear: float, level: float, damage: _Damage) -> float:
        """With the strut at `level` of its remaining strength, on the damaged parabola (eqs 6.8, 6.9)."""
        lost = float(fatigue.strength_damage(damage.strut_life))
        to_peak = max(self.curve.peak_strain * (1 + math.sqrt(lost)) - damage.irreversible, 0.0)
        shortening = damage.irreversible + to_peak * (1 - math.sqrt(1 - level))
        upright = self._opening(shear, shortening, damage) - shortening - self._tie_strain(shear, damage)
        return min(max(STEEL_MODULUS * upright, 0.0), self.beam.web.fy_v_mpa)

    def carried(self, shear: float, level: float, damage: _Damage) -> float:
        """What strut and stirrups resist. Cracks across the strut's foot soften it, as in CSA A23.3."""
        softening = min(1 / (0.8 + 170 * self._opening(shear, 0.002, damage)), 0.85)
        area = self.beam.geometry.width_mm * min(self.top_width, softening * self.foot_width)
        strut = level * self._strength(damage) * area
        return strut * self.sin + self.stirrup_area * self.stirrup_stress(shear, level, damage)

    def strut_level(self, shear: float, damage: _Damage) -> float:
        """The strut's stress over its remaining strength, from equilibrium."""
        if self.carried(shear, 0.0, damage) >= shear:
            return 0.0
        if self.carried(shear, 1.0, damage) <= shear:
            return 1.0
        return brentq(lambda level: self.carried(shear, level, damage) - shear, 0.0, 1.0)

    def capacity(self, damage: _Damage) -> tuple[float, str]:
        """The least shear that fails any part, and how."""
        shape, tie = self.beam.geometry, self.tie
        bearing = self._strength(damage) * shape.width_mm * min(self.plate, shape.support_plate_mm)
        remaining = steel.area_factor(damage.crack, tie.diameter)
        limits = [
            (remaining * tie.area * tie.fy / self.cot, "tie fracture" if damage.crack else "tie yield"),
            (bearing, "bearing"),
        ]
        if tie.block_depth(self.beam) == tie.depth / 2:
            limits.append((tie.chord_force(self.beam) / self.cot, "chord crushing"))
        minimum = min(limits)
        if self.carried(minimum[0], 1.0, damage) >= minimum[0]:
            return minimum
        return brentq(
            lambda shear: self.carried(shear, 1.0, damage) - shear, 0.0, minimum[0]
        ), "strut crushing"

    def _strength(self, damage: _Damage) -> float:
        return self.curve.strength * (1 - float(fatigue.strength_damage(damage.strut_life)))

    def _tie_strain(self, shear: float, damage: _Damage) -> float:
        return self.tie_stress(shear) / (STEEL_MODULUS * steel.area_factor(damage.crack, self.tie.diameter))

    def _opening(self, shear: float, shortening: float, damage: _Damage) -> float:
        """The principal tensile strain across the strut, by Mohr's circle (eq. 6.20)."""
        along = self._tie_strain(shear, damage)
        return along + (along + shortening) * self.cot**2


def analyse_strut_and_tie(beam: Beam) -> MemberResult:
    """The capacity as built, and the life and residual capacity under the blocks, in order."""
    truss, damage = _Truss(beam), _Damage()
    as_built, mode = truss.capacity(damage)
    residual, elapsed, failed, peak = as_built, 0.0, False, 0.0
    for block in beam.blocks:
        peak = 500 * block.max_kn
        damage, cycles, failed = _run_block(truss, damage, block)
        elapsed += cycles
        residual, mode = truss.capacity(damage)
        if failed:
            if damage.strut_life >= 1:
                residual, mode = min(residual, peak), "strut crushing"
            break
    peak = min(peak, residual)
    figures: dict[str, float | None] = {
        "strut_angle_deg": math.degrees(math.asin(truss.sin)),
        "strut_life_used": damage.strut_life,
        "irreversible_strain": damage.irreversible,
        "tie_crack_mm": damage.crack,
        "tie_stress_mpa": truss.tie_stress(peak),
        "stirrup_stress_mpa": truss.stirrup_stress(peak, truss.strut_level(peak, damage), damage),
    }
    life = max(elapsed, 1.0) if failed else None
    return MemberResult(
        as_built / 500, residual / 500, failed, mode, life, figures, _notes(beam, truss, elapsed)
    )


def _run_block(truss: _Truss, damage: _Damage, block: LoadBlock) -> tuple[_Damage, float, bool]:
    """The damage after a block, the cycles that were carried, and whether the beam failed."""
    peak, minimum = 500 * block.max_kn, 500 * block.min_kn
    tie, options = truss.tie, truss.beam.model
    tie_peak, tie_range = truss.tie_stress(peak), truss.tie_stress(peak - minimum)
    to_start = steel.initiation_life(tie_peak, tie_range)
    start = steel.initial_depth(tie.diameter)
    breaking = steel.breaking_depth(tie_peak, tie.fy, tie.diameter)
    to_break = steel.paris_integral_to(start, breaking, tie.diameter) / tie_range**steel.PARIS_N
    order = fatigue.ORDER_EXPONENT if options.damage_curve else 0.0
    total, done = block.cycles or LONGEST_RUN, 0.0
    while damage.strut_life < 1 and truss.capacity(damage)[0] > peak * (1 + 1e-9):
        if done >= total:
            return damage, done, False
        # The S-N law is in terms of the undamaged strength.
        level = truss.strut_level(peak, damage) * (1 - float(fatigue.strength_damage(damage.strut_life)))
        fibres = truss.beam.concrete.fibre_percent
        strut_life = 10 ** min(fatigue.log_life(level, minimum / peak, block.frequency_hz, fibres), 100.0)
        share = options.jump_scale / STEPS_IN_A_LIFE
        step = min(total - done, share * strut_life)
        initiation, crack = damage.initiation, damage.crack
        if not crack:
            left = (1 - initiation) * to_start
            step = min(step, left)
            initiation, crack = (1.0, start) if step == left else (initiation + step / to_start, 0.0)
        elif steel.grow(crack, tie.diameter, tie_range, 1.0) > crack:
            left = steel.paris_integral_to(crack, breaking, tie.diameter) / tie_range**steel.PARIS_N
            step = min(step, share * to_break, left + 1)
            crack = steel.grow(crack, tie.diameter, tie_range, step)
        used = min(fatigue.add_cycles(damage.strut_life, step, strut_life, order), 1.0)
        damage = replace(damage, strut_life=used, initiation=initiation, crack=crack)
        if level > 0:
            strain = float(fatigue.irreversible_strain(truss.curve, used, level * truss.curve.strength))
            strain *= min(level / FADE_LEVEL, 1.0)
            damage = replace(damage, irreversible=max(damage.irreversible, strain))
        done += step
    return damage, done, True


def _notes(beam: Beam, truss: _Truss, cycles: float) -> tuple[str, ...]:
    notes = ["A truss with mean strengths and no partial factors. Hardening and bond failure are left out."]
    if truss.cot > 1 / math.tan(math.radians(25)):
        notes.append("Extrapolated: the strut is flatter than 25 degrees. Use the FE or a shear model.")
    if beam.concrete.fibres or beam.web.rho_h:
        notes.append("Fibres across cracks and horizontal web bars are ignored.")
    if beam.blocks:
        notes += outside("a/d", beam.geometry.shear_span_mm / truss.tie.depth, 1.2, 1.3)
        notes += outside("the effective depth", truss.tie.depth, 200, 220, " mm")
        if cycles > TESTED_CYCLES:
            notes.append(f"Extrapolated: the tests end at {TESTED_CYCLES:,.0f} cycles.")
        if truss.stirrup_area:
            notes.append("Fatigue of the stirrups is not checked.")
    return tuple(notes)
