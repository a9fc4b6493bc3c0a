"""Emptying the outbox. A notice is marked once it is accepted, so it may come twice but is never lost."""

from alerts.levels import Level
from alerts.notices import Notice, Target, one_line
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.config.secrets import SecretError, read_secret
from basewatch.errors import InputError
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.database import open_ledger, transaction
from basewatch.ledger.locks import delivery_lock


def deliver_notices(farm: Farm) -> list[str]:
    """Try each target once. Returns a line for each that still has notices waiting."""
    with delivery_lock(farm.ledger_path), open_ledger(farm.ledger_path) as db:
        log = AlertLog(db)
        faults = {target.name: _empty(log, farm, target) for target in farm.file.notify}
        return [
            f"notify {name}: {fault}. Notices kept for the next attempt: {len(log.waiting(name))}."
            for name, fault in faults.items()
            if fault
        ]


def send_now(farm: Farm, target: Target, notice: Notice) -> str | None:
    """Send a notice that is not in the outbox. Returns why it was not accepted."""
    from alerts.delivery import DeliveryError, send

    try:
        send(url_of(farm, target), notice)
    except (DeliveryError, SecretError) as error:
        return str(error)
    return None


def send_test(farm: Farm, name: str | None) -> dict[str, str | None]:
    """The outcome of `send_now` for one target or all, whatever their `min_level`."""
    targets = [target for target in farm.file.notify if name in (None, target.name)]
    if not targets:
        names = ", ".join(repr(target.name) for target in farm.file.notify)
        problem = (
            f"no target has the name {name!r}. There are {names}" if names else "it has no [[notify]] table"
        )
        raise InputError(f"{farm.path}: {problem}.")
    identity = f"test.{clock.now():%Y%m%dT%H%M%SZ}"
    body = f"This is a test. It says nothing about any turbine.\n\nNotice {identity}."
    notice = Notice(identity, Level.WATCH, one_line(f"[test] {farm.title}: notices reach you"), body)
    return {target.name: send_now(farm, target, notice) for target in targets}


def url_of(farm: Farm, target: Target) -> str:
    secret = read_secret(target.url_env, target.url_file, farm.folder)
    return target.url.get_secret_value() if target.url else secret or ""


def _empty(log: AlertLog, farm: Farm, target: Target) -> str | None:
    if not (waiting := log.waiting(target.name)):
        return None
    from alerts.delivery import DeliveryError, deliver  # Apprise is slow to import, and seldom needed.

    # Written first: on a full disk, a notice that could not be marked would be sent again at every attempt.
    with transaction(log.db):
        log.note_attempt(target.name)
    try:
        for accepted in deliver(url_of(farm, target), waiting, farm.title):
            with transaction(log.db):
                log.note_sent(target.name, accepted, clock.now())
    except (DeliveryError, SecretError) as error:
        return str(error)
    return None
