"""Reading what casts doubt on a turbine's stored history, or outdates its assessment."""

from collections.abc import Iterator, Sequence

from alerts.facts import Trust, Uncounted
from alerts.levels import Level
from alerts.rules import Scales
from basewatch import clock
from basewatch.cases.inputs_stamp import inputs_stamp
from basewatch.cases.succession import predecessors
from basewatch.config.farm import Farm, Turbine
from basewatch.ledger.database import Database
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.set_aside import AsideEntry, SetAsideStore
from basewatch.ledger.turbines import TurbineState
from basewatch.ledger.verify import CONTENTS
from counting.spans import Spans

_HOUR_NS = 3600 * clock.SECOND_NS


def read_trust(
    db: Database, farm: Farm, turbine: Turbine, state: TurbineState, scales: Scales, unassessed_ns: int | None
) -> Trust:
    """`unassessed_ns` is how far its data reach beyond its assessment, or None if it has no assessment."""
    in_question = SetAsideStore(db, turbine.id).in_question()
    out_of_date = ["source"] * turbine.reads_otherwise(state.source_fingerprint)
    if unassessed_ns is not None:
        out_of_date += _changes(db, farm, turbine, state)
        if state.unassessed_ns and scales["stale_data"].level(unassessed_ns / _HOUR_NS) is not Level.OK:
            out_of_date.append("loads")
    return Trust(
        disputed=_summed([entry for entry in in_question if entry.cause == "disputed"]),
        damaged=_summed([entry for entry in in_question if entry.cause == "damaged"]),
        predecessors=predecessors(db, farm, turbine, state),
        out_of_date=out_of_date,
        left_out=state.left_out,
    )


def _changes(db: Database, farm: Farm, turbine: Turbine, state: TurbineState) -> Iterator[str]:
    if state.inputs_stamp != inputs_stamp(farm, turbine):
        from basewatch.cases.changed_inputs import changed_inputs  # It imports the models, which is slow.

        yield from changed_inputs(db, farm, turbine, state)
    read = [file for file in ScadaStore(db, turbine.id).files() if not file.reason]
    if (settings := turbine.scada_fingerprint) and not all(file.stamp.endswith(settings) for file in read):
        yield "scada"


def _summed(entries: Sequence[AsideEntry]) -> Uncounted | None:
    if not entries:
        return None
    spans = Spans()
    for entry in entries:
        spans.add(entry.start_ns, entry.end_ns)
    stretches = [(clock.from_ns(start_ns), clock.from_ns(end_ns)) for start_ns, end_ns in spans.pairs()]
    names = (
        CONTENTS.get(entry.stream, "rows") if entry.cause == "damaged" else entry.stream for entry in entries
    )
    return Uncounted(len(entries), stretches, list(dict.fromkeys(names)))
