"""Structural health monitoring (SHM): from readings to stiffness, frequency and strain."""
