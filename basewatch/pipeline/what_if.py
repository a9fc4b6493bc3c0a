"""A turbine's remaining life if it were run or kept otherwise from now on. Nothing is stored."""

from collections.abc import Collection
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from assessment.foundation.events import Preload
from assessment.foundation.result import Assessment
from assessment.lifetime import forecast
from assessment.lifetime.case import Case
from assessment.lifetime.checkpoint import Checkpoint
from assessment.lifetime.history import LifeHistory
from basewatch.cases.damaged import last_checkpoint
from basewatch.cases.load_estimate import LoadEstimator
from basewatch.config.designs import read_designs, read_maintenance
from basewatch.config.farm import Farm, Turbine
from basewatch.errors import BasewatchError, InputError
from basewatch.ledger.damage import DamageStore, load_model
from basewatch.ledger.database import Database, open_ledger, transaction
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.turbines import load_state
from basewatch.pipeline import JOB_MODULE
from basewatch.workers.choose import open_workers
from basewatch.workers.local import Task
from counting.blocks import SECTORS
from counting.rotation import dominant_sector, scaled
from counting.scada_bins import ScadaBins
from counting.spectrum import LoadSpectrum
from counting.windows import CountedWindow

PARKED = 0.25
"""The loads of a parked turbine over those of a running one in the same wind. It is an assumption."""
_SECTOR_DEG = 360 // SECTORS


def what_if(
    farm: Farm,
    turbine_id: str,
    *,
    derate_percent: float = 0.0,
    curtail_deg: Collection[int] = (),
    preload_kn: float | None = None,
    design_life_years: float | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """The forecast as it is and with these changes, as `what-if --json` gives them."""
    turbine = farm.turbine(turbine_id)
    _check(derate_percent, curtail_deg, preload_kn, design_life_years)
    design = read_designs(farm)[turbine.id]
    with open_ledger(farm.ledger_path) as db, transaction(db, write=False):
        start, latest = last_checkpoint(db, turbine.id, design), DamageStore(db, turbine.id).latest()
        solved, load_estimate = load_model(db, design.key), LoadEstimateStore(db, turbine.id).load()
        maintenance = read_maintenance(farm, turbine, design.description)
        case = solved and load_estimate and Case.of(farm, turbine, solved, maintenance, load_estimate)
        now = latest and latest.assessment
        if not (start and case and case.key == start.case_key and case.future and now and now.forecast):
            raise BasewatchError(
                f"{turbine.id} has no forecast for this farm file yet. Use `basewatch run` first."
            )
        loads = _curtailed(db, farm, turbine, case, curtail_deg) if curtail_deg else case.future
    result: dict[str, Any] = {"turbine": turbine.id, "as_is": asdict(now.forecast)}
    changes = derate_percent, tuple(curtail_deg), preload_kn, design_life_years
    job = partial(_run_ahead, case, start, now, loads, *changes)

    def task() -> Task:
        result.update((yield job))

    with closing(open_workers(1, scheduler, JOB_MODULE)) as workers:
        workers.drive([task()])
    return result | {"notes": workers.notes}


def _run_ahead(
    case: Case,
    start: Checkpoint,
    now: Assessment,
    loads: LoadSpectrum,
    derate_percent: float,
    curtail_deg: Collection[int],
    preload_kn: float | None,
    design_life_years: float | None,
) -> dict[str, Any]:
    maintenance = case.maintenance
    history, assumptions = LifeHistory(case, start, ScadaBins.joined()), []
    if derate_percent:
        loads = LoadSpectrum(loads.scaled_to_duration(loads.seconds, 1 - derate_percent / 100), loads.seconds)
        assumptions.append(
            f"All tower moments are {derate_percent:g}% lower. The maker can say at what power."
        )
    if curtail_deg:
        assumptions.append(
            f"It is parked when it leans to {', '.join(map(str, sorted(set(curtail_deg))))} deg, and then "
            f"has {PARKED:.0%} of its loads. Storms can load a parked turbine more."
        )
    if preload_kn is not None:
        event = Preload(kind="preload", date=history.day, preload_kn=preload_kn)
        case = replace(
            case, maintenance=replace(maintenance, events=[*maintenance.until(history.day), event])
        )
        if misfit := next(case.maintenance.validation_errors(), None):
            raise InputError(f"--retension: {preload_kn:g} kN {misfit[1]}")
        assumptions.append(f"The anchors are tensioned to {preload_kn:g} kN, and keep it.")
    if design_life_years:
        assumptions.append(f"It runs for {design_life_years:g} years from commissioning.")
    projection = None
    if not forecast.is_over(case, now):
        projection = forecast.outlook_from(case, history.life, history.anchor, loads, history.day)
    times = history.anchor.time_ns, history.last_ns, case.life_end(design_life_years)
    changed = forecast.forecast(case, now, projection, *times)
    return {"what_if": asdict(changed), "assumptions": assumptions}


def _check(derate: float, sectors: Collection[int], preload: float | None, years: float | None) -> None:
    for wrong, message in (
        (not 0 <= derate <= 90, "--derate: give a percentage from 0 to 90"),
        (any(k not in range(0, 360, _SECTOR_DEG) for k in sectors), "--curtail: sectors are 0, 30, ... 330"),
        (preload is not None and not 0 <= preload < 1e5, "--retension: give the preload of one anchor in kN"),
        (years is not None and not 1 <= years <= 100, "--design-life: give from 1 to 100 years"),
    ):
        if wrong:
            raise InputError(message)


def _curtailed(
    db: Database, farm: Farm, turbine: Turbine, case: Case, sectors: Collection[int]
) -> LoadSpectrum:
    def parked(window: CountedWindow) -> CountedWindow:
        return scaled(window, PARKED) if dominant_sector(window) * _SECTOR_DEG in sectors else window

    extreme_nm = 1e6 * case.solved.baseline.characteristic_moment_mnm
    spans, valid_ns = LoadStore(db, turbine.id).spans(), load_state(db, turbine.id).valid_ns
    estimator = LoadEstimator(db, farm, turbine, spans, valid_ns, extreme_nm)
    loads = estimator.adjusted_loads(case.capture_matrix, parked)
    if loads is None or case.load_estimate.days is None:
        raise InputError(
            f"--curtail: the forecast of {turbine.id} rests on given loads, which have no wind rose"
        )
    return loads
