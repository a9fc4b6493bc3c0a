"""Telling a mistake in the farm file from a fault in a record."""

from collections.abc import Callable, Iterable, Iterator

from basewatch.config.farm import Farm, Turbine
from basewatch.intake.new_files import Found
from basewatch.intake.read_files import StartNeeded, reason
from ingest import MissingChannel, UnitError


def unless_one_fits(
    farm: Farm, turbine: Turbine, key: str, attempts: Iterable[tuple[Found, Callable[[], object]]]
) -> Iterator[str]:
    """The first mistake under `key`, unless the settings fit one of the files."""
    mistake = None
    for found, read in attempts:
        try:
            read()
        except (MissingChannel, UnitError, StartNeeded) as error:
            where = farm.key(turbine, "source.start" if isinstance(error, StartNeeded) else key)
            mistake = mistake or f"{where}: {reason(found, error)}"
        except Exception:  # The file's own fault, which the run will report.
            continue
        else:
            return
    if mistake:
        yield mistake
