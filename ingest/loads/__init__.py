"""Turns the channels of one or more records into tower-base moments, and screens them for faults."""
