"""False doubts on sound records, and the time to catch each fault of a sensor.

python -m tests.benchmarks.plausibility_study sound [--seeds 12]   SIMULATED years
python -m tests.benchmarks.plausibility_study faults [--seeds 12]  faults after a SIMULATED month
python -m tests.benchmarks.plausibility_study sizes [--seeds 12]   ever smaller faults of the same kinds
python -m tests.benchmarks.plausibility_study measured FOLDER      MHKiT's data_loads_*.csv
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np

from tests.simulated_operation import (
    DAY,
    FAULTS,
    SCADA_KINDS,
    Record,
    checked,
    drift,
    gain,
    operation,
    statistics_of,
    trial,
    with_fault,
)

PAST_DAYS = 30
SMALLER = {
    **{f"gain {factor} on both": gain("all", factor) for factor in (0.2, 0.35, 0.6, 0.7, 1.5, 2)},
    **{f"gain {factor} on my": gain("my", factor) for factor in (0.2, 0.35)},
    **{f"drift of {share:.0%} on my": drift("my", share) for share in (0.1, 0.15, 0.2, 0.4)},
}


def turbine(seed, days, **options):
    """Every third turbine has its moments in the nacelle's axes. Sizes go from about 1.5 to 7 MW."""
    return operation(seed, days, "nacelle" if seed % 3 == 2 else "tower", (1, 0.3, 1, 2)[seed % 4], **options)


def sound(seeds):
    """Each year is run twice. The second time, its SCADA has ice, stuck readings, gaps and a clock error."""
    years = Counter()
    for seed in seeds:
        for scada_faults in False, True:
            record = turbine(seed, 365, scada_faults=scada_faults)
            statistics = statistics_of(record)
            for scada in SCADA_KINDS[: 4 - scada_faults]:
                doubts = checked(record, scada, statistics=statistics)[1]
                years[scada, scada_faults] += bool(doubts)
                if doubts:
                    kinds = dict(Counter(doubt.kind for doubt in doubts.values()))
                    print(
                        f"seed {seed}, {scada}, {scada_faults=}: {kinds} from window {min(doubts)}",
                        flush=True,
                    )
    for (scada, scada_faults), count in years.items():
        print(f"{scada}, {scada_faults=}: {count} of {len(seeds)} years have a doubt")


def caught(seeds, faults, kinds):
    """Each fault begins at a random time, and lasts for a day of production."""
    trials = {(name, scada): [] for name in faults for scada in kinds}
    for seed in seeds:
        record = turbine(seed, PAST_DAYS + 30, scada_faults=False)
        first, onset = PAST_DAYS * DAY, np.random.default_rng(seed).integers(DAY)
        length = record.working[first + onset :].cumsum().searchsorted(DAY) + 1
        later = record[first : first + onset + length + DAY]
        for scada in kinds:
            past = checked(record[:first], scada)[0]
            for name, fault in faults.items():
                trials[name, scada].append(trial(later, past, first, fault, scada, onset, length))
    print(f"Caught of {len(seeds)} (median hours of production, mean share of the faulty time doubted)")
    print("| Fault |", " | ".join(kinds), "|")
    for name in faults:
        print(f"| {name} |", " | ".join(_summary(trials[name, scada]) for scada in kinds), "|")
    found = [one for some in trials.values() for one in some if one.hours < np.inf]
    print(f"Kind and channel right in {np.mean([one.named for one in found]):.0%} of the doubts.")
    after = [one.hours_after for one in found]
    print(f"Doubted after the repair: {np.mean(after):.2f} hours on average, {max(after):.1f} at most.")


def _summary(trials):
    found = [(one.hours, one.share) for one in trials if one.hours < np.inf]
    hours, shares = np.reshape(found, (-1, 2)).T
    return f"{len(found)} ({np.median(hours):.0f} h, {shares.mean():.0%})" if found else "0"


def measured(folder):
    """Only each channel's mean, spread and extremes are published. They are taken to vary independently."""
    mean, low, high = (
        np.genfromtxt(folder / f"data_loads_{name}.csv", delimiter=",", names=True)
        for name in ("means", "mins", "maxs")
    )
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)

    def channel(name, swing):
        middle, least, most = (1e3 * table[name][:, None] for table in (mean, low, high))
        loads = middle + swing * np.where(swing > 0, most - middle, middle - least)
        return np.hstack([loads, np.repeat(middle, 200, axis=1)])

    loads = channel("TB_SideSide", np.sin(turn)), channel("TB_ForeAft", np.cos(turn))
    readings = mean["uWind_80m"], -mean["WD_Nacelle"], mean["ActivePower"]
    for extreme_nm in 123.3e6, 60e6, 25e6, 35e6:
        record = Record(*loads, *readings, readings[0] >= 5, extreme_nm)
        counts = {scada: len(checked(record, scada)[1]) for scada in SCADA_KINDS}
        print(f"Doubts in {len(mean)} records, with an extreme of {extreme_nm / 1e6:g} MNm: {counts}")
    for name, fault in FAULTS.items():
        faulty = with_fault(record, fault, slice(-DAY, None))
        print(f"{name} in the last {DAY}:", {scada: len(checked(faulty, scada)[1]) for scada in SCADA_KINDS})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", choices=["sound", "faults", "sizes", "measured"])
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--seeds", type=int, default=12)
    parser.add_argument("--first-seed", type=int, default=400)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    if options.study == "sound":
        sound(seeds)
    elif options.study == "faults":
        caught(seeds, FAULTS, SCADA_KINDS)
    elif options.study == "sizes":
        caught(seeds, SMALLER, SCADA_KINDS[:1])
    elif options.folder:
        measured(options.folder)
    else:
        parser.error("measured needs a folder")


if __name__ == "__main__":
    main()
