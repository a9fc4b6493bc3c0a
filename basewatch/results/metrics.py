"""Results as flat numbers, for time-series databases. What is unknown is left out, and is never zero."""

from collections.abc import Iterable, Mapping

from alerts.levels import NO_DATA, Level
from assessment.foundation.result import LIFE_SHARES, Assessment
from basewatch.results.turbine import TurbineResult

LEVEL_CODES = {NO_DATA: -1.0} | {level.value: float(level.rank) for level in Level}


def turbine_figures(result: TurbineResult) -> dict[str, float]:
    """A turbine as it is now, under the names that `status --json` has for the same figures."""
    figures = {
        "coverage": result.measured_share,
        "samples": float(result.data.samples),
        "open_alerts": float(len(result.open_alerts)),
    }
    if result.data.peak_mnm is not None:
        figures["peak_moment_mnm"] = result.data.peak_mnm
    if built := result.as_built:
        figures |= {"design_moment_mnm": built.design_moment_mnm, "stability_mnm": built.stability_mnm}
    if result.assessment:
        figures |= assessment_figures(result.assessment, LIFE_SHARES, result.equivalent_loads_mnm or {})
        figures |= {"margin": result.assessment.margin, "life_used": result.assessment.life_used}
    return figures


def assessment_figures(
    assessment: Assessment, measures: Iterable[str], equivalent_loads_mnm: Mapping[str, float]
) -> dict[str, float]:
    """The capacity, these damage measures, and the damage-equivalent load for each slope."""
    figures = {"capacity_mnm": assessment.capacity_mnm, "capacity_ratio": assessment.capacity_ratio}
    figures |= {f"damage_{key}": assessment.damage[key].value for key in measures}
    figures |= {f"del_m{slope}_mnm": load for slope, load in equivalent_loads_mnm.items()}
    return {key: float(value) for key, value in figures.items()}
