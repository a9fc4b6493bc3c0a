"""Failures that are reported to the user as a message and an exit status."""


class BasewatchError(Exception):
    """The work could not be finished. What was stored before it stopped is intact."""

    exit_status = 1


class InputError(BasewatchError):
    """Bad input, named by file and line or key. Nothing was changed."""

    exit_status = 2


class BusyError(BasewatchError):
    """Another process is doing the same work."""


def described(error: Exception) -> str:
    """Our own errors explain themselves. Any other is a fault in the program, and is named as one."""
    return str(error) if isinstance(error, BasewatchError) else f"an unexpected fault: {error!r}"
