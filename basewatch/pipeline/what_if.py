"""A turbine's remaining life if it were run or kept otherwise from now on. Nothing is stored."""

from collections.abc import Collection, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from assessment.foundation import compass
from assessment.foundation.events import Preload
from assessment.foundation.result import Assessment, Forecast
from assessment.foundation_types import model_type
from assessment.lifetime.case import Case
from assessment.lifetime.checkpoint import Checkpoint
from assessment.lifetime.forecast import forecast, future_of
from assessment.lifetime.state import LifeState
from basewatch import clock
from basewatch.cases.as_built import solved_model
from basewatch.cases.assemble import assemble_case
from basewatch.cases.damaged import last_checkpoint
from basewatch.cases.reference_period import ReferencePeriod
from basewatch.config.designs import read_designs, read_maintenance, require_north
from basewatch.config.farm import Farm, Turbine
from basewatch.config.north import x_is_north
from basewatch.errors import BasewatchError, InputError
from basewatch.ledger.damage import load_model
from basewatch.ledger.database import Database, open_ledger, transaction
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.turbines import load_state
from basewatch.pipeline import JOB_MODULE
from basewatch.pipeline.catch_up import replay_unstored
from basewatch.results.read import turbine_result
from basewatch.results.wording import lean
from basewatch.workers.choose import open_workers
from basewatch.workers.local import Job, Task
from counting.blocks import SECTORS
from counting.curtailment import curtailed
from counting.spectrum import LoadSpectrum
from counting.windows import CountedWindow

PARKED = 0.25
"""The loads of a parked turbine over those of a running one in the same wind. It is an assumption."""
_SECTOR_DEG = 360 // SECTORS


@dataclass(frozen=True)
class Changes:
    """How the turbine is to be run or kept from now on. Raises InputError for an impossible change."""

    derate_percent: float
    curtail_deg: tuple[int, ...]
    preload_kn: float | None
    design_life_years: float | None
    curtail_wind_from: tuple[str | float, ...] = ()
    curtail_leaning_to: tuple[str | float, ...] = ()
    """Compass directions, as `compass.parse_bearing` reads them."""

    def __post_init__(self) -> None:
        if not 0 <= self.derate_percent <= 90:
            raise InputError("--derate: give a percentage from 0 to 90")
        if any(sector not in range(0, 360, _SECTOR_DEG) for sector in self.curtail_deg):
            raise InputError("--curtail: sectors are 0, 30, ... 330, anticlockwise from x")
        if self.preload_kn is not None and not 0 <= self.preload_kn < 1e5:
            raise InputError("--retension: give the preload of one anchor in kN")
        if self.design_life_years is not None and not 1 <= self.design_life_years <= 100:
            raise InputError("--design-life: give from 1 to 100 years")

    def parked_deg(self, farm: Farm, turbine: Turbine) -> list[int]:
        """The sectors in which it is parked. A direction on the edge between two parks both."""
        parked = set(self.curtail_deg)
        for option, directions, turn in (
            ("--curtail-wind-from", self.curtail_wind_from, 180),
            ("--curtail-leaning-to", self.curtail_leaning_to, 0),
        ):
            for direction in directions:
                require_north(farm, turbine, option, "Give a sector with --curtail")
                try:
                    angle = compass.sector_of(compass.parse_bearing(direction) + turn)
                except ValueError as error:
                    raise InputError(f"{option}: {error}.") from None
                sectors = range(0, 360, _SECTOR_DEG)
                parked |= {s for s in sectors if abs((s - angle + 180) % 360 - 180) <= _SECTOR_DEG / 2}
        return sorted(parked)

    def assumptions(self, parked_deg: Collection[int], north_is_known: bool) -> Iterator[str]:
        if self.derate_percent:
            yield f"All tower moments are {self.derate_percent:g}% lower. The maker can say at what power."
        for sector in parked_deg:
            yield f"It is parked {lean(sector, north_is_known, ' deg')}."
        if parked_deg:
            yield (
                f"That holds for {_SECTOR_DEG // 2} deg to each side, and it then has {PARKED:.0%} of its "
                "loads. Storms can load a parked turbine more, and added stops and starts are left out."
            )
        if self.preload_kn is not None:
            yield f"The anchors are tensioned to {self.preload_kn:g} kN, and keep it."
        if self.design_life_years:
            yield f"It runs for {self.design_life_years:g} years from commissioning."


@dataclass(frozen=True)
class Comparison:
    """A turbine's forecast as it is, and with some changes."""

    turbine: str
    as_is: Forecast
    what_if: Forecast
    assumptions: list[str]
    notes: list[str]

    def to_document(self) -> dict[str, Any]:
        """As `what-if --json` gives it."""
        return vars(self) | {"as_is": self.as_is.to_document(), "what_if": self.what_if.to_document()}


def what_if(
    farm: Farm,
    turbine_id: str,
    *,
    derate_percent: float = 0.0,
    curtail_deg: Collection[int] = (),
    curtail_wind_from: Collection[str | float] = (),
    curtail_leaning_to: Collection[str | float] = (),
    preload_kn: float | None = None,
    design_life_years: float | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """The forecast as it is and with these changes, as `what-if --json` gives them."""
    # One word is one direction, and not a collection of letters.
    on_compass = (
        (one,) if isinstance(one, str) else tuple(one) for one in (curtail_wind_from, curtail_leaning_to)
    )
    changes = Changes(derate_percent, tuple(curtail_deg), preload_kn, design_life_years, *on_compass)
    return compare(farm, turbine_id, changes, scheduler).to_document()


def compare(farm: Farm, turbine_id: str, changes: Changes, scheduler: str | None) -> Comparison:
    """Forecast from what the last run left."""
    turbine = farm.turbine(turbine_id)
    parked_deg = changes.parked_deg(farm, turbine)
    forecasts: list[Forecast] = []
    notes: list[str] = []

    def task(db: Database) -> Task:
        case, start, now = yield from _last_assessed(db, farm, turbine, notes)
        assert now.forecast and case.future_loads
        loads = _curtailed(db, turbine, case, parked_deg) if parked_deg else case.future_loads
        forecasts.extend([now.forecast, (yield partial(_run_ahead, case, start, now, loads, changes))])

    with (
        open_ledger(farm.ledger_path) as db,
        transaction(db, write=False),
        closing(open_workers(1, scheduler, JOB_MODULE)) as workers,
    ):
        workers.drive([task(db)])
    as_is, changed = forecasts
    assumptions = list(changes.assumptions(parked_deg, x_is_north(turbine, farm)))
    return Comparison(turbine.id, as_is, changed, assumptions, notes + workers.notes)


def _last_assessed(
    db: Database, farm: Farm, turbine: Turbine, notes: list[str]
) -> Generator[Job, Any, tuple[Case, Checkpoint, Assessment]]:
    """What the last run left. If that used another model, the life is replayed, and `notes` says so."""
    design, estimate = read_designs(farm)[turbine.id], LoadEstimateStore(db, turbine.id).load()
    maintenance = read_maintenance(farm, turbine, design.description)
    now = turbine_result(db, farm, turbine, clock.now()).assessment
    if estimate and estimate.future and now and now.forecast:
        if load_state(db, turbine.id).model_version != str(model_type(design.description).version):
            notes.append("The model has changed since the last run, so these figures differ from the status.")
            case = assemble_case(farm, turbine, (yield from solved_model(db, design)), maintenance, estimate)
            replayed = yield from replay_unstored(db, turbine, case)
            return case, replayed.checkpoints[-1], replayed.assessments[-1].assessment
        start, solved = last_checkpoint(db, turbine.id, design.description), load_model(db, design.key)
        if start and solved:
            case = assemble_case(farm, turbine, solved, maintenance, estimate)
            if case.key == start.case_key:
                return case, start, now
    raise BasewatchError(f"{turbine.id} has no forecast for this farm file yet. Use `basewatch run` first.")


def _run_ahead(
    case: Case, start: Checkpoint, now: Assessment, loads: LoadSpectrum, changes: Changes
) -> Forecast:
    """The job that forecasts from the stored state, with the changes made to its loads and its case."""
    state = LifeState.from_checkpoint(start, case.model_type, case.solved.as_built)
    kept = case
    if changes.derate_percent:
        derated = loads.scaled_to_duration(loads.seconds, 1 - changes.derate_percent / 100)
        loads = LoadSpectrum(derated, loads.seconds)
    if changes.preload_kn is not None:
        event = Preload(kind="preload", date=state.day, preload_kn=changes.preload_kn)
        maintenance = replace(case.maintenance, events=[*case.maintenance.until(state.day), event])
        if error := next(maintenance.validation_errors(), None):
            raise InputError(f"--retension: {changes.preload_kn:g} kN {error[1]}")
        kept = replace(case, maintenance=maintenance)
    if changes.design_life_years:
        settings = case.settings.model_copy(update={"design_life_years": changes.design_life_years})
        case = replace(case, settings=settings)
    return forecast(case, state, now, future_of(kept, state, loads))


def _curtailed(db: Database, turbine: Turbine, case: Case, parked_deg: Collection[int]) -> LoadSpectrum:
    if case.future_loads is None or case.load_estimate.days is None:
        raise InputError(
            f"--curtail: the forecast of {turbine.id} rests on design loads, which have no wind rose"
        )
    spans, valid_ns = LoadStore(db, turbine.id).spans(), load_state(db, turbine.id).valid_ns
    period = ReferencePeriod(db, turbine, spans, valid_ns, case.solved.extreme_moment_nm)
    sectors = {degrees // _SECTOR_DEG for degrees in parked_deg}
    return curtailed(case.future_loads, _windows_behind(case, period), sectors, PARKED)


def _windows_behind(case: Case, period: ReferencePeriod) -> Iterator[tuple[CountedWindow, int]]:
    """The windows from which the loads to come were estimated, and how often each comes."""
    if case.capture_matrix and period.scada_days > period.loads.days:
        windows, _, repeats = case.capture_matrix.draw(period.scada)
        yield from zip(windows, repeats.tolist(), strict=True)
    else:
        for page in period.pages(period.usable_starts(period.loads)):
            yield from ((CountedWindow.from_bytes(window.data), 1) for window in page)
