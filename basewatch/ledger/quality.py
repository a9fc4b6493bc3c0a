"""The quality flags of each of a turbine's windows, and the doubt that they cast on its peaks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

from basewatch.ledger.database import Database, put
from basewatch.ledger.schema import SUM_FLAGS, TOTALS_NS
from counting.periods import END_OF_TIME
from ingest import QualityFlag

_SAME_PEAK = 0.999
_CALM_M_S = 4.0


@dataclass(frozen=True)
class FlagTotal:
    """The quality flags of one kind on one channel. `removed` of the `samples` were left out of the loads."""

    kind: str
    channel: str
    windows: int
    events: int
    samples: int
    removed: int
    first_ns: int
    last_ns: int


@dataclass(frozen=True)
class StoredPeak:
    """`doubt` is the kind of fault that could explain it. One that is not `counted` caused no damage."""

    moment_nm: float
    time_ns: int
    doubt: str | None
    counted: bool


@dataclass(frozen=True)
class QualityStore:
    db: Database
    turbine: str

    def store(self, windows: Mapping[int, Sequence[QualityFlag]]) -> None:
        """Replace the quality flags of these windows, given by their starts."""
        periods, remove = set(), "DELETE FROM findings WHERE turbine = ? AND window_ns = ?"
        for window_ns, flags in windows.items():
            if self.db.execute(remove, (self.turbine, window_ns)).rowcount or flags:
                periods.add(window_ns // TOTALS_NS)
            for flag in flags:
                put(
                    self.db,
                    "findings",
                    vars(flag) | {"turbine": self.turbine, "window_ns": window_ns},
                )
        for period in periods:
            self.db.execute(
                "DELETE FROM finding_totals WHERE turbine = ? AND period = ?", (self.turbine, period)
            )
            self.db.execute(
                SUM_FLAGS.format("turbine = ? AND window_ns >= ? AND window_ns < ?"),
                (self.turbine, period * TOTALS_NS, (period + 1) * TOTALS_NS),
            )

    def of_window(self, window_ns: int) -> tuple[QualityFlag, ...]:
        names = [column.name for column in fields(QualityFlag)]
        query = f"SELECT {', '.join(names)} FROM findings WHERE turbine = ? AND window_ns = ?"
        return tuple(QualityFlag(*row) for row in self.db.execute(query, (self.turbine, window_ns)))

    def clear(self) -> None:
        for table in "findings", "finding_totals":
            self.db.execute(f"DELETE FROM {table} WHERE turbine = ?", (self.turbine,))

    def totals(self) -> list[FlagTotal]:
        rows = self.db.execute(
            "SELECT kind, channel, sum(windows), sum(events), sum(samples), sum(removed), min(first_ns), "
            "max(last_ns) FROM finding_totals WHERE turbine = ? GROUP BY kind, channel ORDER BY 1, 2",
            (self.turbine,),
        )
        return [FlagTotal(*row) for row in rows]

    def totals_since(self, from_ns: int) -> list[FlagTotal]:
        """Without the tiny loads that SCADA explains by a calm or a stop."""
        rows = self.db.execute(
            "SELECT kind, channel, count(DISTINCT window_ns), sum(events), sum(samples), "
            "sum(samples * removed), min(start_ns), max(end_ns) FROM findings f "
            "WHERE turbine = ? AND window_ns >= ? AND NOT (kind = 'wrong_unit' AND NOT removed AND EXISTS "
            "(SELECT 1 FROM conditions c WHERE c.turbine = f.turbine AND c.start_ns = f.window_ns "
            "AND (wind < ? OR power <= 0))) GROUP BY kind, channel ORDER BY kind, channel",
            (self.turbine, from_ns, _CALM_M_S),
        )
        return [FlagTotal(*row) for row in rows]

    def steps_since(self, from_ns: int) -> int:
        """The number of time steps, valid or not, in the windows from this time on."""
        query = "SELECT total(samples + missing) FROM windows WHERE turbine = ? AND start_ns >= ?"
        return int(self.db.execute(query, (self.turbine, from_ns)).fetchone()[0])

    def jumps(self) -> tuple[int, int | None]:
        """How many offset jumps there have been, and when the first was."""
        query = "SELECT total(events), min(first_ns) FROM finding_totals WHERE turbine = ? AND kind = 'jump'"
        count, first_ns = self.db.execute(query, (self.turbine,)).fetchone()
        return int(count), first_ns

    def peaks_above(self, moment_nm: float) -> list[StoredPeak]:
        """Each window's counted peak, and its largest removed one that could be real.

        A jump is found once but never corrected, so it puts every later peak in doubt.
        """
        jump_ns = self.jumps()[1] or END_OF_TIME
        counted = self.db.execute(
            "SELECT w.peak_nm, w.peak_ns, (SELECT min(f.kind) FROM findings f WHERE f.turbine = w.turbine "
            "AND f.window_ns = w.start_ns AND f.could_be_real AND NOT f.removed "
            "AND f.peak_nm >= ? * w.peak_nm) FROM windows w WHERE w.turbine = ? AND w.peak_nm >= ?",
            (_SAME_PEAK, self.turbine, moment_nm),
        )
        removed = self.db.execute(
            "SELECT max(peak_nm), start_ns, kind FROM findings INDEXED BY removed_peaks "
            "WHERE turbine = ? AND could_be_real AND removed AND peak_nm >= ? GROUP BY window_ns",
            (self.turbine, moment_nm),
        )
        return [
            StoredPeak(peak, time_ns, kind or ("jump" if time_ns >= jump_ns else None), counted=True)
            for peak, time_ns, kind in counted
        ] + [StoredPeak(peak, time_ns, kind, counted=False) for peak, time_ns, kind in removed]
