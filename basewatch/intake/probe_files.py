"""Tries the farm file's settings on a turbine's files, to tell a mistake in them from a faulty file."""

from collections.abc import Callable, Iterable, Iterator

from basewatch.config.farm import Farm, Turbine
from basewatch.intake.new_files import Found
from basewatch.intake.read_files import StartNeeded, reason
from ingest import MissingChannel, UnitError


def first_settings_mistake(
    farm: Farm, turbine: Turbine, key: str, attempts: Iterable[tuple[Found, Callable[[], object]]]
) -> Iterator[str]:
    """Yields the first mistake in the settings under `key`, unless they fit at least one of the files.

    Each attempt is a file, and a call that reads it with those settings.
    """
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
