"""The order of one run's work, and what it writes."""

JOB_MODULE = "basewatch.pipeline.step"
"""It imports all the code that a job can run, so a cluster's worker loads it before its first job."""
