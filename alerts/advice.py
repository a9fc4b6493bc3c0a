"""Plain words for each rule and level: why a turbine needs attention, how soon, and what to do."""

from alerts.levels import NO_DATA, Level, TurbineLevel

HOW_SOON: dict[TurbineLevel, str] = {
    Level.CRITICAL: "Now",
    Level.WARNING: "This week",
    NO_DATA: "This week",
    Level.WATCH: "Next visit",
    Level.OK: "Routine",
}
"""Most urgent first. A foundation of which nothing is known comes before one that is only watched."""

_INSPECT = "Have a structural engineer inspect the foundation, and consider curtailing the turbine."
_STOP = "Stop the turbine, keep people clear, and call a structural engineer"
NEXT_STEPS = {
    Level.WATCH: "Follow the trend, and look at the weakest place at the next inspection.",
    Level.WARNING: _INSPECT,
    Level.CRITICAL: f"{_STOP}.",
}
"""What to do about a turbine, by the level of its worst structural alert."""
ALERT_ACTIONS = {
    Level.OK: "",
    Level.WATCH: "Follow the trend, and look at this place at the next inspection.",
    Level.WARNING: _INSPECT,
    Level.CRITICAL: f"{_STOP} now.",
}
"""The same as the end of one alert's message, which names a place and stands without `HOW_SOON`."""

STRUCTURAL_REASONS = {
    "model_failed": "The model of the foundation failed under the recorded loads",
    "capacity_margin": "Capacity is near or below the design demand",
    "capacity_ratio": "The foundation has lost strength",
    "rebar_life": "The bars' fatigue life is running out",
    "concrete_life": "The concrete's fatigue life is running out",
    "overturning": "A load was near or past the overturning moment",
    "peak_load": "A load passed the design's extreme",
    "miner_concrete": "The concrete is near or past the code's fatigue limit",
    "miner_rebar": "The bars are near or past the code's fatigue limit",
    "miner_anchor": "The anchors are near or past the code's fatigue limit",
    "shear_utilisation": "The slab is near or past its shear strength",
    "miner_shear": "The slab is near or past its fatigue limit in shear",
    "plate_failure_probability": "The concrete at the anchor plate may fail by fatigue",
    "remaining_life": "Its remaining life may be short",
    "damage_rise": "Damage is rising fast",
    "stiffness_loss": "The tiltmeter shows a loss of stiffness",
    "stiffness_ratio": "The foundation is much softer than designed",
    "frequency_drop": "The tower's frequency has dropped",
    "frequency_ratio": "The tower's frequency is below its design's",
    "strain_rise": "A gauge in the foundation strains more than it did",
    "strain_ratio": "A gauge in the foundation strains more than the model",
    "strain_rate_life": "The concrete is shortening as if its life were running out",
}
"""The reason that each structural rule gives. Among alerts of one level, the first here comes first."""

MONITORING_ADVICE = {
    "assessment_failed": (
        "The assessment failed, so the capacity is unknown",
        "Have a structural engineer review the latest loads. Do not assume it is sound.",
    ),
    "ledger_damaged": ("Some of its stored data is damaged", "Restore the ledger from a backup."),
    "id_changed": (
        "Its id may have changed, which would hide its history",
        "Rename the turbine in the ledger, or confirm that it is new. Do not assume it is sound.",
    ),
    "not_assessed": ("There is no current assessment", "Run the assessment. Do not assume it is sound."),
    "out_of_date": ("Its figures are out of date", "Run the assessment. Do not assume it is sound."),
    "suspect_overload": ("A reading is either an overload or a sensor fault", "Check the event log."),
    "disputed_records": (
        "Two records disagree about its loads",
        "Check the logger's clock, and withdraw the wrong record.",
    ),
    "finding_left_out": (
        "An inspection's finding is not in the assessment",
        "Have a structural engineer review it.",
    ),
    "source_failed": ("No loads can be taken in", "Restore the source of the load records."),
    "unreadable_file": ("Some records cannot be read", "Repair or remove the unreadable files."),
    "no_data": ("Nothing is known of this foundation", "Get its load records in. Do not assume it is sound."),
    "stale_data": ("The records have stopped", "Check the logger and the transfer of its records."),
    "clock_ahead": ("Its last record is in the future", "Check the logger's clock and time zone."),
    "left_out": ("Some of its data cannot be counted", "Check what the logger sends."),
    "sensor_fault": ("A sensor is faulty", "Have a technician check the sensors."),
    "check_fault": ("An SHM sensor is faulty", "Have a technician check the sensors."),
    "offset_jump": ("A sensor's zero has jumped", "Have a technician check the sensor's zero."),
    "weak_estimate": ("Its estimated loads may be too low", "Measure loads in more kinds of weather."),
    "low_coverage": ("Much of its life was not monitored", "Add the missing records if you can."),
}
"""The reason and the next step of each rule on the data and the runs."""
