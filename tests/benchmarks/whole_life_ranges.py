"""Tower-moment ranges extrapolated by wind speed, against measured records left out of the capture matrix.

Run with: python -m tests.benchmarks.whole_life_ranges FOLDER
The folder holds MHKiT's data_loads_means.csv, data_loads_mins.csv and data_loads_maxs.csv.
"""

import sys
from pathlib import Path

import numpy as np

from counting.blocks import WINDOW_NS
from counting.capture_matrix import CaptureMatrix, pseudo_damage, representatives
from counting.partial_window import partial_windows
from counting.scada_bins import ScadaBins
from counting.windows import count_window

FOLDS, DRAWS = 5, 25


def conditions(slots, wind):
    return ScadaBins.of(WINDOW_NS * np.asarray(slots), wind, 0 * wind, np.nan * wind)


def window(loads):
    return count_window(next(partial_windows(np.arange(len(loads)) * 10**9, 0 * loads, 1e3 * loads)))


def measured_and_extrapolated(folder):
    """Each record's range, and the ranges that would be extrapolated for it at several times."""
    mean, low, high = (
        np.genfromtxt(folder / f"data_loads_{name}.csv", delimiter=",", names=True)
        for name in ("means", "mins", "maxs")
    )
    wind = mean["uWind_80m"]
    windows = [
        window(np.array(loads))
        for loads in zip(*(t["TB_ForeAft"] for t in (mean, high, low, mean)), strict=True)
    ]
    extrapolated = np.empty((len(wind), DRAWS))
    # Whole runs of records are left out, since neighbours share their weather.
    for left_out in np.array_split(np.arange(len(wind)), FOLDS):
        kept = np.setdiff1d(np.arange(len(wind)), left_out)
        rows = conditions(kept, wind[kept])
        chosen, weights = representatives(rows, np.array([pseudo_damage(windows[k]) for k in kept]))
        capture_matrix = CaptureMatrix([windows[k].to_bytes() for k in kept[chosen]], rows[chosen], weights)
        for k, draw in np.ndindex(len(left_out), DRAWS):
            block = capture_matrix.extrapolate(conditions([draw], wind[left_out[[k]]])).blocks[0]
            extrapolated[left_out[k], draw] = (block.maximum - block.minimum) / 1e3
    return high["TB_ForeAft"] - low["TB_ForeAft"], extrapolated


if __name__ == "__main__":
    measured, extrapolated = measured_and_extrapolated(Path(sys.argv[1]))
    error = extrapolated.mean(axis=1) - measured
    print(f"{len(measured)} records, with a mean range of {measured.mean():.0f} kNm")
    print(f"Error of each: mean {error.mean():+.0f}, RMS {np.sqrt((error**2).mean()):.0f} kNm")
    print(f"Median of its size: {np.median(np.abs(error) / measured):.0%}")
    print(f"RMS error without the wind speed: {measured.std():.0f} kNm")
    for m in 4, 9:
        ratio = ((extrapolated**m).mean() / (measured**m).mean()) ** (1 / m)
        print(f"Equivalent range of all, m = {m}: {ratio - 1:+.1%}")
