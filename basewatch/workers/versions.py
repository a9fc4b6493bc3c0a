"""What a job's result depends on besides the job, so that a worker can be compared with the coordinator."""

import hashlib
import platform
import sys
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

from threadpoolctl import threadpool_info

_PACKAGES = ("alerts", "assessment", "basewatch", "counting", "ingest")
_LIBRARIES = (
    *("numpy", "scipy", "numba", "llvmlite", "pandas", "pyarrow", "pint", "pydantic"),
    *("nptdms", "openpyxl", "python-calamine", "tzdata"),
)


@cache
def software(job_module: str) -> dict[str, str]:
    """The versions of Python, the libraries and basewatch's own code, as this process first found them.

    An upgrade on disk does not change the code that a process has loaded. `job_module` imports all that jobs
    run, and is loaded first, so that the code that is hashed is the code that will run.
    """
    import_module(job_module)
    versions = {name: _version(name) for name in _LIBRARIES}
    return {"Python": "{}.{}".format(*sys.version_info), "basewatch code": _code_digest(), **versions}


def differences(job_module: str, expected: dict[str, str]) -> list[str]:
    """A phrase for each way in which this process's software is not the `expected` one."""
    own = software(job_module)
    return [f"{name} {own.get(name)}, not {want}" for name, want in expected.items() if own.get(name) != want]


@cache
def arithmetic() -> str:
    """The system, and the BLAS kernels chosen for its processor. Others may round differently."""
    import_module("scipy.linalg")
    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    kernels = sorted({pool.get("architecture") or pool["internal_api"] for pool in pools})
    return " ".join([platform.system(), platform.machine(), *kernels])


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "missing"


def _code_digest() -> str:
    digest = hashlib.sha256()
    for package in _PACKAGES:
        folder = Path(import_module(package).__path__[0])
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("[!.]*.py")):
            digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
