"""Taking in a turbine's SCADA files. Each is read whole when it is new or has changed."""

import math
from collections.abc import Iterator
from functools import partial

from basewatch import clock
from basewatch.config.farm import Farm, Turbine
from basewatch.intake.feed import Run
from basewatch.intake.new_files import list_pattern
from basewatch.intake.probe_files import first_settings_mistake
from basewatch.intake.read_files import has_settled, reason
from basewatch.ledger.database import Database, transaction
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.scada import Row, ScadaFile, ScadaStore
from basewatch.ledger.turbines import TurbineState, save_state
from basewatch.workers.local import Task
from counting.blocks import WINDOW_NS
from counting.periods import END_OF_TIME
from ingest.discovery import name_order
from ingest.scada_readings import ScadaRows, read_scada


def take_in_scada(run: Run, turbine: Turbine, state: TurbineState, notes: list[tuple[str, str]]) -> Task:
    """Stores the rows of each new or changed SCADA file. A failure to list the files goes into `state`."""
    store, scada = ScadaStore(run.db, turbine.id), turbine.scada
    listing = list_pattern(run.farm, scada.path) if scada else None
    known = {file.name: file for file in store.files()}
    present = {found.name for found in listing.files} if listing else set()
    if gone := [name for name, file in known.items() if file.reason and name not in present]:
        with transaction(run.db):
            store.forget_files(gone)
    if not (scada and listing):
        return
    state.source_error = state.source_error or listing.error
    if not (listing.files or listing.error):
        run.result.notes.append(f"{turbine.id}: NO FILE matches {scada.path}, so no new SCADA was taken in")
    settings = turbine.scada_fingerprint
    if any(not file.reason and not file.stamp.endswith(settings) for file in known.values()):
        # A new zone or stamp moves every row, so none that was read the old way may stay.
        with transaction(run.db):
            store.drop_rows()
            store.forget_files()
            state.scada_ns, state.assessment_pending = 0, True
            _note_change(run.db, turbine, state, 0)
            save_state(run.db, state)
        known = {}
    for found in listing.files:
        file, read = ScadaFile(found.name, f"{found.stamp}:{settings}"), None
        if known.get(found.name) == file:
            continue
        try:
            now_ns = clock.to_ns(run.now)
            finished = scada.finished or has_settled(found, now_ns)
            read = yield partial(
                read_scada, found.path, scada.model_copy(update={"finished": finished}), now_ns
            )
            if read.row_held_back:  # No file has this stamp, so it is read again until it has settled.
                file = ScadaFile(found.name, f"unsettled:{settings}")
        except Exception as error:
            file = ScadaFile(found.name, file.stamp, reason(found, error))
        with transaction(run.db):
            store.note_file(file)
            if read:
                disputes = _store_rows(run.db, turbine, state, found.name, read)
                notes += [(found.name, note) for note in (*_notes(turbine, read), *disputes)]
            save_state(run.db, state)


def _store_rows(db: Database, turbine: Turbine, state: TurbineState, name: str, read: ScadaRows) -> list[str]:
    """Stores a file's rows, and returns a note on each file that disagrees with them.

    In the windows that it has rows for, it replaces its own earlier rows, and those of files before it in
    name order. A file that is overwritten every day leaves the earlier days as they are.
    """
    store, stated = ScadaStore(db, turbine.id), set(read.stated_ns.tolist())
    in_span = store.rows(min(stated), max(stated)) if stated else {}
    stored = {row: file for row, file in in_span.items() if row[0] in stated}
    offered = {row[0]: row for row in _rows(read)}
    later = {file for file in set(stored.values()) if name_order(file) > name_order(name)}
    taken = {row[0] for row, file in stored.items() if file in later}
    new = {start_ns: row for start_ns, row in offered.items() if start_ns not in taken}
    old = {row for row, file in stored.items() if file == name or row[0] in new}
    store.replace(old, new.values(), name)
    state.scada_ns += (len(new) - len(old)) * WINDOW_NS
    if changed := old.symmetric_difference(new.values()):
        # The row before may prove to be a stop.
        _note_change(db, turbine, state, min(row[0] for row in changed) - WINDOW_NS)
    # The last window of a growing file may have been averaged from only some of its rows.
    last = max((row for row, file in stored.items() if file == name), key=lambda row: row[0], default=None)
    return list(_disputes(name, offered, {row: file for row, file in stored.items() if row != last}))


def _disputes(name: str, offered: dict[int, Row], others: dict[Row, str]) -> Iterator[str]:
    """A note for each file whose rows differ from those `offered` by more than rounding."""
    windows: dict[str, list[int]] = {}
    for row, file in others.items():
        if row[0] in offered and _differ(row, offered[row[0]]):
            windows.setdefault(file, []).append(row[0])
    for file, starts in windows.items():
        other = "its own earlier rows" if file == name else file
        winner = "The new rows" if file == name else f"The rows of {max(name, file, key=name_order)}"
        yield (
            f"Windows in which it disagrees with {other}: {len(starts):,}, the first at "
            f"{_minute(min(starts))} UTC. {winner} count."
        )


def _differ(one: Row, other: Row) -> bool:
    (_, wind, yaw, power), (_, other_wind, other_yaw, other_power) = one, other
    turned = 0 if yaw is None or other_yaw is None else abs((yaw - other_yaw + 180) % 360 - 180)
    same_power = (
        power is None or other_power is None or math.isclose(power, other_power, rel_tol=0.01, abs_tol=1)
    )
    return abs(wind - other_wind) > 0.1 or turned > 1 or not same_power


def _notes(turbine: Turbine, read: ScadaRows) -> list[str]:
    # The day of commissioning has no zone, so rows of the day before it are no surprise.
    if not (early := int((read.start_ns < turbine.commissioned_ns - clock.DAY_NS).sum())):
        return read.notes
    return [
        *read.notes,
        f"Windows from before the turbine was commissioned on {turbine.commissioned}: {early:,}, the first "
        f"at {_minute(int(read.start_ns[0]))} UTC. They are stored, but their time adds NO DAMAGE. If it "
        "ran then, correct `commissioned`.",
    ]


def _minute(time_ns: int) -> str:
    return clock.minute(clock.from_ns(time_ns))


def unusable_scada(db: Database, farm: Farm, turbine: Turbine) -> Iterator[str]:
    """Yields the mistakes in new SCADA settings: they fit no file, or need files that are gone."""
    if turbine.scada is None:
        return
    read = [file for file in ScadaStore(db, turbine.id).files() if not file.reason]
    if any(file.stamp.endswith(turbine.scada_fingerprint) for file in read):
        return
    files = list_pattern(farm, turbine.scada.path).files
    if gone := {file.name for file in read} - {found.name for found in files}:
        yield (
            f"{farm.key(turbine, 'scada')}: the settings have changed, so all its files must be read "
            f"again, but {len(gone)} are gone, the first being {min(gone)}. Put them back, or undo it."
        )
    now_ns = clock.to_ns(clock.now())
    attempts = ((found, partial(read_scada, found.path, turbine.scada, now_ns)) for found in files)
    yield from first_settings_mistake(farm, turbine, "scada", attempts)


def describe_scada(farm: Farm, turbine: Turbine, problems: list[str]) -> Iterator[str]:
    """Lines for `check`: what each SCADA file holds. Faults are added to `problems`."""
    if turbine.scada is None:
        return
    listing = list_pattern(farm, turbine.scada.path)
    if not listing.files:
        problems.append(listing.error or f"no file matches {turbine.scada.path}")
    earlier: dict[str, ScadaRows] = {}
    for found in listing.files:
        try:
            read = read_scada(found.path, turbine.scada, clock.to_ns(clock.now()))
        except Exception as error:
            problems.append(reason(found, error))
            continue
        line = f"{found.name}: SCADA for {len(read.wind):,} windows"
        if len(read.wind):
            first, last = (_minute(int(start)) for start in read.start_ns[[0, -1]])
            line += f" from {first} to {last} UTC, with a mean wind of {read.wind.mean():.1f} m/s"
        others = {row: name for name, one in earlier.items() if _overlap(one, read) for row in _rows(one)}
        disputes = _disputes(found.name, {row[0]: row for row in _rows(read)} if others else {}, others)
        earlier[found.name] = read
        yield " ".join([f"{line}.", *_notes(turbine, read), *disputes])


def _overlap(one: ScadaRows, other: ScadaRows) -> bool:
    if not (len(one.start_ns) and len(other.start_ns)):
        return False
    return bool(one.start_ns[0] <= other.start_ns[-1] and other.start_ns[0] <= one.start_ns[-1])


def _note_change(db: Database, turbine: Turbine, state: TurbineState, changed_ns: int) -> None:
    """Discards the load estimates that rest on SCADA from `changed_ns` on, and marks what to assess again.

    Gaps in the loads are filled for good only at a month's end or an event, so the fatigue damage before the
    next of those still holds.
    """
    LoadEstimateStore(db, turbine.id).discard_from(changed_ns)
    state.note_unchecked(changed_ns)
    events = [time_ns for event in turbine.events if (time_ns := clock.midnight_ns(event.date)) > changed_ns]
    state.unassessed_ns = min(state.unassessed_ns or END_OF_TIME, clock.next_month_ns(changed_ns), *events)


def _rows(read: ScadaRows) -> list[Row]:
    columns = (column.tolist() for column in (read.start_ns, read.wind, read.yaw_deg, read.power))
    return [
        (start_ns, wind, None if math.isnan(yaw) else yaw, None if math.isnan(power) else power)
        for start_ns, wind, yaw, power in zip(*columns, strict=True)
    ]
