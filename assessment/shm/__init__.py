"""Structural health monitoring (SHM): from sensor readings to stiffness, frequency and strain.

The methods and their limits are basewatch's own, unless a source is given.
"""
