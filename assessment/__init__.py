"""Blocks to damage and residual capacity. Units are N, mm and MPa, unless stated."""
