"""Sending results to other systems: notices to people, and figures to InfluxDB."""
