"""What a library may do with a damaged file. These run in the reader process."""

import os
import signal


def crash(path):
    yield os.abort()


def loop(path):
    yield sum(range(10**15))


def hoard(path):
    yield len(bytes(3 << 30))


def be_stopped(path):
    yield signal.raise_signal(signal.SIGTERM)
