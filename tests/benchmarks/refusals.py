"""How long the command takes, from its start, to refuse a file beyond the limits.

python -m tests.benchmarks.refusals
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.fixtures import Site
from tests.oversized_toml import OVERSIZED


def refusal(*arguments):
    """Seconds by the clock, and of processor time."""
    began, used = time.monotonic(), os.times()
    ended = subprocess.run([sys.executable, "-m", "basewatch", *arguments], capture_output=True)
    assert ended.returncode == 2, ended.stderr
    return f"{time.monotonic() - began:5.2f} s ({sum(os.times()[2:4]) - sum(used[2:4]):.2f})"


def main():
    edits = {case: ("", f"{line()}\n") for case, (line, _) in OVERSIZED.items()}
    edits["a count of 1e9"] = "count = 168", "count = 1_000_000_000"
    edits["400,000 values, within the limits"] = "", "a = [" + "1," * 400_000 + "]\n"
    print(f"{'':35}{'run, farm file':16}{'run, design':16}analyse")
    for case, (old, new) in edits.items():
        with tempfile.TemporaryDirectory() as folder:
            site = Site(Path(folder))
            design, farm = site.folder / "design.toml", site.folder / "farm.toml"
            design.write_text(design.read_text().replace(old, new, 1))
            times = [refusal("run", folder), refusal("analyse", design)]
            farm.write_text(farm.read_text().replace(old, new, 1))
            print(f"{case:34}", refusal("run", folder), *times, flush=True)


if __name__ == "__main__":
    main()
