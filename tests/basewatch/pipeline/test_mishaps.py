"""Seeded histories of mishaps and their remedies, against a plain account of what was delivered.

The account knows nothing of the ledger. For each half hour it has the records that came, in their order.
"""

import copy
import shutil
from dataclasses import dataclass, field
from datetime import datetime

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from basewatch import rename_turbine, undo_withdrawal, withdraw_loads
from basewatch.ledger.backup import back_up, restore
from tests.live_farm import moments
from tests.toy_farm import at, with_swell

SLOT_S, SLOTS = 1800, st.integers(0, 3)
SCALES = {"sound": 1.0, "overload": 0.8, "too large": 2.5, "other": 0.6}
PEAKS_MNM = {"overload": 155, "too large": 150}
"""Each is reached, or just passed."""


def loads(slot, kind):
    samples = moments(slot * SLOT_S, (slot + 1) * SLOT_S, scale=SCALES[kind])
    return with_swell(samples, slot * SLOT_S + 900) if kind == "overload" else samples


@dataclass
class Account:
    """`standing` has each slot's kinds of record: the first is counted, and the others dispute it."""

    id: str = "T1"
    read: set = field(default_factory=set)
    standing: dict = field(default_factory=dict)
    withdrawals: list = field(default_factory=list)

    def take_in(self, files):
        for name, (slot, kind) in sorted(files.items()):
            known = self.standing.setdefault(slot, [])
            if name not in self.read and kind not in known and (slot, kind) not in self.withdrawals:
                known.append(kind)
            self.read.add(name)


class Mishaps(RuleBasedStateMachine):
    def __init__(self, new_toy_farm):
        super().__init__()
        self.new_toy_farm, self.toy, self.strength_mnm = new_toy_farm, new_toy_farm(), 170
        self.account, self.files, self.saved, self.serial = Account(), {}, None, 0
        self.toy.run()
        self.is_assessed = True

    def name(self, ending):
        self.serial += 1
        return f"{self.serial:03}{ending}"

    @rule(slot=SLOTS, kind=st.sampled_from(list(SCALES)), then_run=st.booleans())
    def deliver(self, slot, kind, then_run):
        """In any order, so many are late, resent, or disagree with an earlier one."""
        name = self.name(".csv")
        self.toy.deliver(name, loads(slot, kind))
        self.files[name] = slot, kind
        if then_run:
            self.run()

    @rule(content=st.sampled_from([b"\x00\xff" * 50, b"time,other\n2024-01-01T00:00:00Z,1\n"]))
    def deliver_a_bad_file(self, content):
        if any(
            self.account.standing.values()
        ):  # Before any loads, it is taken for a mistake in the settings.
            (self.toy.folder / "1" / self.name(".bad.csv")).write_bytes(content)

    @rule()
    def run(self):
        if not any(self.account.standing.values()):
            for path in self.toy.folder.glob("1/*.bad.csv"):
                path.unlink()
        assert all(".bad.csv" in problem for problem in self.toy.run().problems)
        self.account.take_in(self.files)
        self.is_assessed = True

    @rule()
    def archive(self):
        for name in self.account.read & self.files.keys():
            (self.toy.folder / "1" / name).unlink()
            del self.files[name]

    @rule(strength_mnm=st.sampled_from([160, 170, 180]))
    def edit_the_design(self, strength_mnm):
        if strength_mnm != self.strength_mnm:
            self.toy.redesign(strength_mnm)
            self.strength_mnm, was_assessed, self.is_assessed = strength_mnm, self.is_assessed, False
            assert not was_assessed or self.toy.status()["level"] != "ok"

    @precondition(lambda self: any(self.account.standing.values()))
    @rule(data=st.data())
    def withdraw(self, data):
        slot = data.draw(
            st.sampled_from(sorted(slot for slot, kinds in self.account.standing.items() if kinds))
        )
        withdraw_loads(self.toy.farm, self.account.id, *self.stretch(slot))
        self.account.withdrawals.append((slot, self.account.standing[slot].pop(0)))
        self.is_assessed = True

    @precondition(lambda self: self.account.withdrawals)
    @rule()
    def undo(self):
        undo_withdrawal(self.toy.farm, self.account.id)
        slot, kind = self.account.withdrawals.pop()
        kinds = self.account.standing[slot]
        self.account.standing[slot], self.is_assessed = [kind, *kinds[1:], *kinds[:1]], True

    @rule(edit_first=st.booleans())
    def rename(self, edit_first):
        old, new = self.account.id, self.name(" north")
        if edit_first:
            self.toy.edit(f'"{old}"', f'"{new}"')
            assert self.toy.status()["level"] != "ok"
        rename_turbine(self.toy.farm, old, new)
        if not edit_first:
            self.toy.edit(f'"{old}"', f'"{new}"')
        self.account.id = new

    @rule()
    def back_up(self):
        copied = back_up(self.toy.farm.ledger_path, self.toy.folder / self.name(".backup"))
        assert copied.damage == []
        self.saved = copied.path, copy.deepcopy(self.account)

    @precondition(lambda self: self.saved)
    @rule()
    def restore(self):
        """What was archived since the backup is lost with the ledger. The rest is read again."""
        path, account = self.saved
        self.toy.farm.ledger_path.unlink()
        restore(self.toy.farm.ledger_path, path)
        self.toy.edit(f'"{self.account.id}"', f'"{account.id}"')
        self.account = copy.deepcopy(account)
        self.run()

    @staticmethod
    def stretch(slot):
        return datetime.fromisoformat(at(slot * SLOT_S)), datetime.fromisoformat(at((slot + 1) * SLOT_S))

    @invariant()
    def an_overload_that_stands_is_in_the_alerts(self):
        peaks = [PEAKS_MNM.get(kind, 0) for kinds in self.account.standing.values() for kind in kinds]
        alerts = self.toy.alerts(self.account.id)
        assert ("peak_load" in alerts) == any(peaks)
        assert not any(peaks) or self.toy.status()["level"] == "critical"
        assert ("disputed_records" in alerts) == any(
            len(kinds) > 1 for kinds in self.account.standing.values()
        )

    def teardown(self):
        """The result is that of one clean run of what survives."""
        self.run()
        clean = self.new_toy_farm()
        clean.redesign(self.strength_mnm)
        for slot, kinds in self.account.standing.items():
            for place, kind in enumerate(kinds):
                clean.deliver(f"{slot}-{place}.csv", loads(slot, kind))
        clean.run()
        assert self.toy.figures() == clean.figures()
        assert self.toy.status()["unconfirmed_peak_mnm"] == clean.status()["unconfirmed_peak_mnm"]
        for farm in self.toy, clean:
            shutil.rmtree(farm.folder)


def test_no_overload_is_lost_and_the_result_is_that_of_a_clean_run(new_toy_farm, request):
    histories = request.config.getoption("--histories")
    limits = settings(max_examples=histories, stateful_step_count=25, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(lambda: Mishaps(new_toy_farm), settings=limits)
