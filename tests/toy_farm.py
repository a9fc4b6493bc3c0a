"""A farm on the toy foundation, which runs in moments. For tests of the bookkeeping around the assessment."""

from dataclasses import replace

import numpy as np

from basewatch import farm_alerts, farm_status, load_farm, run_farm
from tests.live_farm import COMMISSIONED_NS, SECOND_NS, from_files, write_farm

DESIGN = 'kind = "toy"\nstrength_mnm = {}\nreference_range_mnm = 30000\n'
"""Its extreme moment is 100 MN*m, and its design moment 110."""


def with_swell(samples, at_s, peak_mnm=155.0):
    """`my` rises smoothly to this peak at so many seconds after commissioning, and `mx` falls to zero."""
    weight = np.exp(-((((samples.times_ns - COMMISSIONED_NS) / SECOND_NS - at_s) / 30) ** 2))
    mx, my = (
        samples.columns["mx"] * (1 - weight),
        samples.columns["my"] * (1 - weight) + 1000 * peak_mnm * weight,
    )
    return replace(samples, columns={"mx": np.round(mx, 3), "my": np.round(my, 3)})


def shifted(samples, seconds):
    return replace(samples, times_ns=samples.times_ns + round(seconds * SECOND_NS))


def at(seconds):
    """So many seconds after commissioning, as the command line takes it."""
    return f"{np.datetime64(COMMISSIONED_NS, 'ns').astype('datetime64[s]') + seconds}Z"


class ToyFarm:
    """The nth turbine has its records in the folder n."""

    def __init__(self, folder, ids=("T1",), **tables):
        self.folder = folder
        folder.mkdir(parents=True)
        self.redesign(170)
        write_farm(folder, {id: from_files(str(n)) for n, id in enumerate(ids, 1)}, **tables)
        for n in range(1, len(ids) + 1):
            (folder / str(n)).mkdir()

    @property
    def farm(self):
        return load_farm(self.folder)

    def redesign(self, strength_mnm):
        (self.folder / "design.toml").write_text(DESIGN.format(strength_mnm))

    def edit(self, old, new):
        text = (self.folder / "farm.toml").read_text()
        assert old in text
        (self.folder / "farm.toml").write_text(text.replace(old, new))

    def deliver(self, name, samples, turbine=1):
        samples.to_file(self.folder / str(turbine) / name)

    def archive(self):
        for path in self.folder.glob("[0-9]/*"):
            path.unlink()

    def run(self, **options):
        return run_farm(self.farm, **options)

    def status(self, turbine=1):
        return farm_status(self.farm)[turbine - 1]

    def alerts(self, turbine="T1"):
        """The open ones, by rule."""
        return {a["rule"]: a for a in farm_alerts(self.farm) if a["open"] and a["turbine"] == turbine}

    def figures(self, turbine=1):
        """What must depend on the surviving loads and the design alone."""
        keys = "samples", "data_until", "coverage", "peak_moment_mnm", "capacity_mnm", "damage"
        status = self.status(turbine)
        return {key: status[key] for key in (*keys, "equivalent_loads_mnm", "remaining_life_years")}
