"""The capacity and fatigue life of a deep beam, by the strut-and-tie model of Isojeh (2017), section 6.5.

In each shear span a concrete strut runs from the load to the support, where the tie of tension bars holds it.
The stirrups carry the shear that their strain calls for, and the strut carries the rest. Cycles crack the
tie, weaken the strut and leave irreversible strain in it. That strain is a pseudo-load: it shortens the strut
without stressing it, which stretches the stirrups and so moves shear to them. The beam fails when its
capacity has fallen to the peak load, or when the strut's fatigue damage reaches 1.

The thesis's drawing of the truss was not available. The depth of the top node, the softening of the strut's
foot, the limit on bearing and the length over which stirrups count are basewatch's own choices.

Units are N, mm and MPa. The shortening of the strut and the stretching of the bars are both positive.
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
"""The damage is advanced in steps of at most one part in this many of a life, times `jump_scale`."""
TESTED_CYCLES = 3e6
"""The longest of the tests behind the model was stopped after this many cycles."""
FADE_LEVEL = 0.2
"""Below this stress level basewatch fades the irreversible strain out, as the law gives some at no stress."""


@dataclass(frozen=True)
class _Damage:
    """What the cycles have done to one shear span.

    `strut` is the strut's fatigue damage N/Nf, and `irreversible` its irreversible strain. `initiation` is
    the tie's Palmgren-Miner sum towards the start of a crack, and `crack` the depth of that crack in mm.
    """

    strut: float = 0.0
    irreversible: float = 0.0
    initiation: float = 0.0
    crack: float = 0.0


class _Truss:
    """The strut, tie and stirrups of one shear span. Every load here is the shear force in that span, in N.

    `cot` and `sin` are those of theta, the strut's angle to the horizontal. A `level` is the strut's stress
    over its remaining strength.
    """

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
        """The nominal stress in the tie under the load: shear cot(theta) / As, with or without stirrups."""
        return shear * self.cot / self.tie.area

    def stirrup_stress(self, shear: float, level: float, damage: _Damage) -> float:
        """The stress in the stirrups, from the vertical strain of the shear span, up to their yield stress.

        The strut shortens along the damaged parabola (eqs 6.8 and 6.9). The vertical strain is the sum of the
        two principal strains less the tie's strain. Eq. 6.21 is not used, since as printed it gives the
        horizontal strain.
        """
        lost = float(fatigue.strength_damage(damage.strut))
        to_peak = max(self.curve.peak_strain * (1 + math.sqrt(lost)) - damage.irreversible, 0.0)
        shortening = damage.irreversible + to_peak * (1 - math.sqrt(1 - level))
        vertical = (
            self._principal_tension(shear, shortening, damage) - shortening - self._tie_strain(shear, damage)
        )
        return min(max(STEEL_MODULUS * vertical, 0.0), self.beam.web.fy_v_mpa)

    def carried(self, shear: float, level: float, damage: _Damage) -> float:
        """The shear that the strut at this level and the stirrups resist together, while `shear` acts.

        The weaker end of the strut governs. Its top has the full strength. Its foot is crossed by cracks, and
        has the share 1 / (0.8 + 170 e1) of it, up to 0.85, as in CSA A23.3. e1 is the principal tensile
        strain when the strut has shortened by 0.002.
        """
        softening = min(1 / (0.8 + 170 * self._principal_tension(shear, 0.002, damage)), 0.85)
        area = self.beam.geometry.width_mm * min(self.top_width, softening * self.foot_width)
        strut = level * self._strength(damage) * area
        return strut * self.sin + self.stirrup_area * self.stirrup_stress(shear, level, damage)

    def strut_level(self, shear: float, damage: _Damage) -> float:
        """The level, from 0 to 1, at which the strut and the stirrups are in equilibrium with the shear."""
        if self.carried(shear, 0.0, damage) >= shear:
            return 0.0
        if self.carried(shear, 1.0, damage) <= shear:
            return 1.0
        return brentq(lambda level: self.carried(shear, level, damage) - shear, 0.0, 1.0)

    def capacity(self, damage: _Damage) -> tuple[float, str]:
        """The lowest shear that fails the tie, strut, top chord or a bearing, and that mode of failure."""
        shape, tie = self.beam.geometry, self.tie
        bearing = self._strength(damage) * shape.width_mm * min(self.plate, shape.support_plate_mm)
        remaining = steel.area_factor(damage.crack, tie.diameter)
        limits = [
            (remaining * tie.area * tie.fy / self.cot, "tie fracture" if damage.crack else "tie yield"),
            (bearing, "bearing"),
        ]
        if tie.block_depth(self.beam) == tie.depth / 2:
            limits.append((tie.chord_force(self.beam) / self.cot, "chord crushing"))
        limit, mode = min(limits)
        if self.carried(limit, 1.0, damage) >= limit:
            return limit, mode
        return brentq(lambda shear: self.carried(shear, 1.0, damage) - shear, 0.0, limit), "strut crushing"

    def _strength(self, damage: _Damage) -> float:
        return self.curve.strength * (1 - float(fatigue.strength_damage(damage.strut)))

    def _tie_strain(self, shear: float, damage: _Damage) -> float:
        return self.tie_stress(shear) / (STEEL_MODULUS * steel.area_factor(damage.crack, self.tie.diameter))

    def _principal_tension(self, shear: float, shortening: float, damage: _Damage) -> float:
        """The tensile strain across the strut, e1 = ex + (ex + shortening) cot^2(theta) (eq. 6.20)."""
        along = self._tie_strain(shear, damage)
        return along + (along + shortening) * self.cot**2


def analyse_strut_and_tie(beam: Beam) -> MemberResult:
    """The capacity of the new beam, and its life and residual capacity under its blocks, in their order.

    The figures give the state at the end. Among them, `strut_life_used` is the strut's fatigue damage N/Nf.
    """
    truss, damage = _Truss(beam), _Damage()
    as_built, mode = truss.capacity(damage)
    residual, elapsed, failed, peak = as_built, 0.0, False, 0.0
    for block in beam.blocks:
        peak = 500 * block.max_kn  # Each shear span carries half of the load: 500 N for each kN.
        damage, cycles, failed = _run_block(truss, damage, block)
        elapsed += cycles
        residual, mode = truss.capacity(damage)
        if failed:
            if damage.strut >= 1:
                residual, mode = min(residual, peak), "strut crushing"
            break
    peak = min(peak, residual)
    figures: dict[str, float | None] = {
        "strut_angle_deg": math.degrees(math.asin(truss.sin)),
        "strut_life_used": damage.strut,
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
    while damage.strut < 1 and truss.capacity(damage)[0] > peak * (1 + 1e-9):
        if done >= total:
            return damage, done, False
        # The S-N law is in terms of the undamaged strength.
        level = truss.strut_level(peak, damage) * (1 - float(fatigue.strength_damage(damage.strut)))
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
        strut_damage = min(fatigue.add_cycles(damage.strut, step, strut_life, order), 1.0)
        damage = replace(damage, strut=strut_damage, initiation=initiation, crack=crack)
        if level > 0:
            strain = float(
                fatigue.irreversible_strain(truss.curve, strut_damage, level * truss.curve.strength)
            )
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
