"""The service's main thread: start the parts, follow the farm file, and stop them on a signal."""

import logging
import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

from basewatch.config.designs import read_designs
from basewatch.config.farm import Farm, load_farm
from basewatch.config.toml_input import toml_bytes
from basewatch.errors import InputError
from basewatch.ledger.backup import refuse_if_lost
from basewatch.ledger.database import open_ledger
from basewatch.ledger.locks import service_lock
from basewatch.pipeline import JOB_MODULE
from basewatch.service.endpoints import endpoints
from basewatch.service.health import Health
from basewatch.service.jobs import Jobs
from basewatch.service.listener import listening
from basewatch.service.log import log
from basewatch.service.metrics import Metrics
from basewatch.service.schedule import Schedule
from basewatch.workers.choose import open_workers

_TICK_S = 0.1
_TICKS_PER_LOOK = 10
_FARM_FILE = "farm file"


def serve(farm: Farm, workers: int, address: tuple[str, int], scheduler: str | None) -> None:
    """Runs the service until SIGTERM or Ctrl-C. A valid change to the farm file restarts its parts."""
    logging.getLogger().addHandler(logging.NullHandler())  # Or libraries' warnings would join the log.
    ledger = farm.ledger_path
    read_designs(farm)
    # A wrong address is refused at the start. Each run connects afresh.
    open_workers(workers, scheduler, JOB_MODULE).close()
    with service_lock(ledger), _signals() as received:
        refuse_if_lost(farm)
        with open_ledger(ledger):  # A ledger that must be refused is refused now, and not at every run.
            pass
        current: Farm | None = farm
        while current:
            with _running(current, workers, address, scheduler) as health:
                current = _next_farm(current, health, received)
                log("info", "reloading" if current else "stopping")
    log("info", "stopped")


@contextmanager
def _running(farm: Farm, workers: int, address: tuple[str, int], scheduler: str | None) -> Iterator[Health]:
    health, stop = Health(), Event()
    schedule = Schedule(Jobs(farm, workers, health, stop, scheduler).all(), health, stop)
    # Listening stops last, so that the broker has no cause to drop messages while a run ends.
    with endpoints(*address, health, Metrics(farm, health)) as port, listening(farm, health):
        log("info", "started", farm=farm.title, host=address[0], port=port, pid=os.getpid())
        with schedule:
            yield health


def _next_farm(farm: Farm, health: Health, received: list[int]) -> Farm | None:
    """Waits for a valid change to the farm file, and returns the new farm. A signal gives None."""
    seen = evaluated = None
    while True:
        for _ in range(_TICKS_PER_LOOK):
            if received:
                return None
            time.sleep(_TICK_S)
        earlier, seen = seen, _content(farm)
        # It must be the same twice, so that a file that is only half saved does not retire turbines.
        if seen != earlier or seen == evaluated:
            continue
        evaluated = seen
        try:
            latest = load_farm(farm.path)
            if latest.ledger_path != farm.ledger_path:
                raise InputError(f"{farm.path}: farm.ledger cannot change without a restart")
        except InputError as error:
            health.record(_FARM_FILE, [f"{error}\nThe service goes on with the farm file as it was."])
            continue
        health.record(_FARM_FILE, [])
        if latest != farm:
            return latest


def _content(farm: Farm) -> bytes:
    try:
        return toml_bytes(farm.path)
    except OSError:
        return b""


@contextmanager
def _signals() -> Iterator[list[int]]:
    received: list[int] = []
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGINT", "SIGBREAK") if hasattr(signal, name)]
    before = [signal.signal(number, lambda number, _: received.append(number)) for number in numbers]
    try:
        yield received
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
