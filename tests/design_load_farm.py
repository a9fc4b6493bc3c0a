"""Farms of SIMULATED turbines whose past and future are a Markov matrix, with a minute of slight loads."""

from datetime import date

from basewatch import clock
from tests import simulated_farm
from tests.live_farm import moments

AGE_YEARS = 0.25
_RECORDED_NS = clock.midnight_ns(date(2000, 4, 1)) + 6 * 3600 * clock.SECOND_NS
_TABLES = """
[turbines.source]
path = "records/*.csv"
[turbines.channels]
mx = {{ column = "mx", unit = "kN*m" }}
my = {{ column = "my", unit = "kN*m" }}
[turbines.unmonitored]
kind = "markov"
path = "matrix-{name}.csv"
unit = "MN*m"
years = 1
bearing_deg = 0
"""


def write_farm(folder, matrices, edit=lambda design: design, tables=""):
    """`matrices` has each turbine's rows of (range, mean, cycles a year). `edit` changes the design."""
    farm = simulated_farm.write_farm(folder, {name: _TABLES.format(name=name) + tables for name in matrices})
    (folder / "design.toml").write_text(edit((folder / "design.toml").read_text()))
    moments(0, 60, scale=0.05, origin_ns=_RECORDED_NS).to_file(folder / "records/1.csv")
    for name, rows in matrices.items():
        lines = "".join(",".join(map(str, row)) + "\n" for row in rows)
        (folder / f"matrix-{name}.csv").write_text(f"range,mean,count\n{lines}")
    return farm


def without_links(design):
    """A slab whose concrete alone carries the shear. Its design moment is low enough for that."""
    links = design.index('[[vertical_bars]]\nname = "shear links"')
    design = design[:links] + design[design.index("[anchors]") :]
    return design.replace("extreme_moment_mnm = 123.3", "extreme_moment_mnm = 85")
