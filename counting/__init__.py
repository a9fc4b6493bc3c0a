"""Rainflow counting of tower-base moments, into the ordered blocks of cycles that the assessment reads.

    samples -> partial_window -> windows (one for each 10 minutes) -> residue -> blocks

`rainflow_counter` and `equivalent` count any single signal. `spectrum`, `capture_matrix` and `design_loads`
supply loads for time without records. Moments are in N m and periods in seconds. Times are whole nanoseconds
since 1970-01-01T00:00Z.
"""
