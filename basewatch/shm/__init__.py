"""Structural health monitoring (SHM): keeping each turbine's indicators up to date."""
