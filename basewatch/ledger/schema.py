"""The ledger's tables. docs/reference/ledger.md explains them."""

APPLICATION_ID = int.from_bytes(b"BsWt")
VERSION = 4

COLUMN_NAMES = {
    "turbines": {
        "source_fingerprint": "reading",
        "case_key": "model",
        "alert_fingerprint": "judged",
        "assessment_pending": "behind",
        "valid_ns": "sound_ns",
    },
    "windows": {"valid_ns": "sound_ns"},
    "pieces": {"quality_flags": "findings", "shm_moments": "sway"},
    "bases": {
        "capture_matrix_days": "library_days",
        "uses_capture_matrix": "borrows",
        "from_valid": "from_sound",
        "capture_matrix": "library",
    },
    "checkpoints": {"case_key": "model", "bookkeeping": "tally", "model": "life", "snapshot": "anchor"},
}
"""By table, the fields that are stored in a column of another name."""

TOTALS_NS = 30 * 86_400 * 10**9
SUM_FLAGS = f"""
INSERT INTO finding_totals SELECT turbine, window_ns / {TOTALS_NS} AS period, kind, channel,
    count(DISTINCT window_ns), sum(events), sum(samples), sum(samples * removed), min(start_ns), max(end_ns)
FROM findings WHERE {{}} GROUP BY turbine, period, kind, channel
"""
"""Totals the quality flags that meet a condition, which is to be filled in."""

FLAG_TOTALS = """
CREATE TABLE finding_totals (
    turbine TEXT NOT NULL,
    period INTEGER NOT NULL,
    kind TEXT NOT NULL,
    channel TEXT NOT NULL,
    windows INTEGER NOT NULL,
    events INTEGER NOT NULL,
    samples INTEGER NOT NULL,
    removed INTEGER NOT NULL,
    first_ns INTEGER NOT NULL,
    last_ns INTEGER NOT NULL,
    PRIMARY KEY (turbine, period, kind, channel)
) WITHOUT ROWID;
CREATE INDEX removed_peaks ON findings (turbine, peak_nm, start_ns) WHERE could_be_real AND removed;
CREATE INDEX partial_files ON files (turbine, last_ns) WHERE partial
"""

ADDED_IN_4 = """
CREATE TABLE history (identity TEXT NOT NULL);
CREATE TABLE set_aside (
    number INTEGER PRIMARY KEY,
    turbine TEXT NOT NULL,
    withdrawal INTEGER,
    start_ns INTEGER NOT NULL,
    end_ns INTEGER NOT NULL,
    cause TEXT NOT NULL,
    stream TEXT NOT NULL,
    peak_nm REAL NOT NULL,
    peak_ns INTEGER NOT NULL,
    checksum INTEGER,
    content BLOB NOT NULL
);
CREATE INDEX set_aside_by_time ON set_aside (turbine, start_ns);
CREATE INDEX in_question ON set_aside (turbine, start_ns) WHERE withdrawal IS NULL;
CREATE TABLE amendments (
    number INTEGER PRIMARY KEY,
    turbine TEXT NOT NULL,
    action TEXT NOT NULL,
    at TEXT NOT NULL,
    by TEXT NOT NULL,
    note TEXT NOT NULL,
    from_ns INTEGER,
    to_ns INTEGER,
    windows INTEGER,
    peak_nm REAL,
    former_id TEXT,
    undoes INTEGER
);
CREATE TABLE doubts (
    turbine TEXT NOT NULL,
    start_ns INTEGER NOT NULL,
    kind TEXT NOT NULL,
    channel TEXT NOT NULL,
    samples INTEGER NOT NULL,
    valid_ns INTEGER NOT NULL,
    found_ns INTEGER NOT NULL,
    PRIMARY KEY (turbine, start_ns)
) WITHOUT ROWID;
CREATE TABLE pasts (
    turbine TEXT NOT NULL,
    day_ns INTEGER NOT NULL,
    settings TEXT NOT NULL,
    data BLOB NOT NULL,
    checksum INTEGER,
    PRIMARY KEY (turbine, day_ns)
)
"""

NEW_IDENTITY = "INSERT INTO history VALUES (lower(hex(randomblob(16))))"

TABLES = f"""
CREATE TABLE turbines (
    id TEXT PRIMARY KEY,
    reading TEXT NOT NULL,
    cursor TEXT NOT NULL,
    model TEXT NOT NULL,
    judged TEXT NOT NULL,
    behind INTEGER NOT NULL,
    unassessed_ns INTEGER,
    failure TEXT,
    source_error TEXT,
    notes TEXT NOT NULL,
    samples INTEGER NOT NULL,
    missing INTEGER NOT NULL,
    sound_ns INTEGER NOT NULL,
    scada_ns INTEGER NOT NULL,
    run_at TEXT,
    model_version TEXT NOT NULL DEFAULT '',
    unchecked_ns INTEGER DEFAULT 0,
    verified_ns INTEGER NOT NULL DEFAULT 0,
    predecessors TEXT NOT NULL DEFAULT '[]',
    retired INTEGER NOT NULL DEFAULT 0,
    left_out TEXT NOT NULL DEFAULT '{{}}',
    inputs_stamp TEXT NOT NULL DEFAULT '',
    source_key TEXT NOT NULL DEFAULT '',
    checksum INTEGER
);
CREATE TABLE files (
    turbine TEXT NOT NULL,
    name TEXT NOT NULL,
    stamp TEXT NOT NULL,
    size INTEGER NOT NULL,
    digest TEXT NOT NULL,
    first_ns INTEGER,
    last_ns INTEGER,
    overwritten INTEGER NOT NULL,
    notes TEXT NOT NULL,
    partial INTEGER NOT NULL,
    PRIMARY KEY (turbine, name)
);
CREATE INDEX files_by_digest ON files (turbine, digest);
CREATE TABLE rejections (
    turbine TEXT NOT NULL,
    name TEXT NOT NULL,
    stamp TEXT NOT NULL,
    reason TEXT NOT NULL,
    PRIMARY KEY (turbine, name)
);
CREATE TABLE tallies (
    turbine TEXT NOT NULL,
    start_ns INTEGER NOT NULL,
    count INTEGER NOT NULL,
    extremes TEXT,
    PRIMARY KEY (turbine, start_ns)
) WITHOUT ROWID;
CREATE TABLE spans (
    turbine TEXT NOT NULL,
    first_ns INTEGER NOT NULL,
    last_ns INTEGER NOT NULL,
    PRIMARY KEY (turbine, first_ns)
) WITHOUT ROWID;
CREATE TABLE windows (
    turbine TEXT NOT NULL,
    start_ns INTEGER NOT NULL,
    end_ns INTEGER NOT NULL,
    first_ns INTEGER NOT NULL,
    last_ns INTEGER NOT NULL,
    samples INTEGER NOT NULL,
    missing INTEGER NOT NULL,
    covered_ns INTEGER NOT NULL,
    sound_ns INTEGER NOT NULL,
    peak_nm REAL NOT NULL,
    peak_ns INTEGER NOT NULL,
    origin TEXT NOT NULL,
    data BLOB NOT NULL,
    checksum INTEGER,
    PRIMARY KEY (turbine, start_ns)
);
CREATE INDEX windows_by_peak ON windows (turbine, peak_nm, peak_ns);
CREATE INDEX simulated_windows ON windows (turbine, start_ns) WHERE origin = 'simulated';
CREATE TABLE findings (
    turbine TEXT NOT NULL,
    window_ns INTEGER NOT NULL,
    kind TEXT NOT NULL,
    channel TEXT NOT NULL,
    removed INTEGER NOT NULL,
    could_be_real INTEGER NOT NULL,
    start_ns INTEGER NOT NULL,
    end_ns INTEGER NOT NULL,
    samples INTEGER NOT NULL,
    events INTEGER NOT NULL,
    peak_nm REAL,
    PRIMARY KEY (turbine, window_ns, kind, channel, removed, could_be_real)
) WITHOUT ROWID;
CREATE TABLE pieces (
    turbine TEXT NOT NULL,
    start_ns INTEGER NOT NULL,
    stream TEXT NOT NULL,
    taken TEXT NOT NULL,
    findings TEXT NOT NULL,
    data BLOB NOT NULL,
    sway BLOB,
    checksum INTEGER,
    PRIMARY KEY (turbine, start_ns, stream)
);
CREATE INDEX pieces_by_stream ON pieces (turbine, stream);
CREATE TABLE readings (
    turbine TEXT NOT NULL,
    channel TEXT NOT NULL,
    day_ns INTEGER NOT NULL,
    changed INTEGER NOT NULL,
    data BLOB NOT NULL,
    checksum INTEGER,
    PRIMARY KEY (turbine, channel, day_ns)
);
CREATE INDEX changed_readings ON readings (turbine, day_ns) WHERE changed;
CREATE TABLE check_files (
    turbine TEXT NOT NULL,
    name TEXT NOT NULL,
    stamp TEXT NOT NULL,
    PRIMARY KEY (turbine, name)
) WITHOUT ROWID;
CREATE TABLE check_spans (
    turbine TEXT NOT NULL,
    channel TEXT NOT NULL,
    spans TEXT NOT NULL,
    PRIMARY KEY (turbine, channel)
);
CREATE TABLE check_days (
    turbine TEXT NOT NULL,
    series TEXT NOT NULL,
    day INTEGER NOT NULL,
    value REAL NOT NULL,
    degc REAL,
    load REAL,
    PRIMARY KEY (turbine, series, day)
) WITHOUT ROWID;
CREATE TABLE monitors (
    turbine TEXT PRIMARY KEY,
    basis TEXT NOT NULL,
    results TEXT NOT NULL
);
CREATE TABLE conditions (
    turbine TEXT NOT NULL,
    start_ns INTEGER NOT NULL,
    wind REAL NOT NULL,
    yaw_deg REAL,
    power REAL,
    file TEXT NOT NULL,
    PRIMARY KEY (turbine, start_ns)
) WITHOUT ROWID;
CREATE TABLE scada_files (
    turbine TEXT NOT NULL,
    name TEXT NOT NULL,
    stamp TEXT NOT NULL,
    reason TEXT,
    PRIMARY KEY (turbine, name)
);
CREATE TABLE bases (
    turbine TEXT PRIMARY KEY,
    plan TEXT NOT NULL,
    key TEXT NOT NULL,
    until_ns INTEGER NOT NULL,
    source TEXT NOT NULL,
    days REAL,
    library_days REAL NOT NULL,
    borrows INTEGER NOT NULL,
    from_sound INTEGER NOT NULL,
    fill BLOB,
    future BLOB,
    library BLOB,
    checksum INTEGER
);
CREATE TABLE models (
    key TEXT PRIMARY KEY,
    baseline TEXT NOT NULL,
    as_built BLOB NOT NULL,
    checksum INTEGER
);
CREATE TABLE checkpoints (
    turbine TEXT NOT NULL,
    model TEXT NOT NULL,
    until_ns INTEGER NOT NULL,
    last_ns INTEGER NOT NULL,
    open_until_ns INTEGER NOT NULL,
    tally TEXT NOT NULL,
    residue BLOB NOT NULL,
    life BLOB NOT NULL,
    anchor BLOB NOT NULL,
    checksum INTEGER,
    PRIMARY KEY (turbine, until_ns)
);
CREATE TABLE assessments (
    turbine TEXT NOT NULL,
    data_until_ns INTEGER NOT NULL,
    assessment TEXT NOT NULL,
    equivalent_loads TEXT NOT NULL,
    checksum INTEGER,
    PRIMARY KEY (turbine, data_until_ns)
);
CREATE TABLE changed_days (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    turbine TEXT NOT NULL,
    day_ns INTEGER NOT NULL,
    UNIQUE (turbine, day_ns)
);
CREATE TABLE exports (
    sink TEXT PRIMARY KEY,
    day INTEGER NOT NULL,
    event INTEGER NOT NULL
);
CREATE TABLE alerts (
    id TEXT PRIMARY KEY,
    turbine TEXT NOT NULL,
    rule TEXT NOT NULL,
    level TEXT NOT NULL,
    state TEXT NOT NULL,
    message TEXT NOT NULL,
    raised_at TEXT NOT NULL,
    announced_at TEXT NOT NULL,
    occurrences INTEGER NOT NULL,
    unconfirmed INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX alerts_by_turbine ON alerts (turbine, state);
CREATE TABLE alert_events (
    alert TEXT NOT NULL,
    step INTEGER NOT NULL,
    at TEXT NOT NULL,
    event TEXT NOT NULL,
    level TEXT NOT NULL,
    detail TEXT NOT NULL,
    message TEXT NOT NULL,
    PRIMARY KEY (alert, step)
);
CREATE TABLE outbox (
    sequence INTEGER PRIMARY KEY,
    target TEXT NOT NULL,
    notice TEXT NOT NULL,
    level TEXT NOT NULL,
    title TEXT NOT NULL,
    body TEXT NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    sent_at TEXT,
    UNIQUE (target, notice)
);
CREATE INDEX waiting_notices ON outbox (target) WHERE sent_at IS NULL;
{FLAG_TOTALS};
{ADDED_IN_4}
"""
