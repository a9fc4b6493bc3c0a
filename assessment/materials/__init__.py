"""Fatigue laws and stress-strain curves of concrete and reinforcing bars.

Units are N, mm and MPa, and log is to base 10. "Isojeh (2017)" is the PhD thesis "Fatigue damage analysis of
reinforced concrete structural elements", University of Toronto. "Isojeh and Afaghi" is their paper "Residual
capacity of fatigue-prone reinforced concrete structures".
"""
