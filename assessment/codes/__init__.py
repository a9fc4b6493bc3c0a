"""Strengths, fatigue checks and S-N curves from design codes and the literature, as plain functions.

Units are N, mm and MPa, and log is to base 10. "Isojeh (2017)" is the PhD thesis "Fatigue damage analysis of
reinforced concrete structural elements", University of Toronto.
"""
