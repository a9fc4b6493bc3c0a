"""The analysis of one member (a beam, a panel, a bar or a point of concrete) under blocks of cycles.

Each method takes the description in a model file, and returns a `MemberResult`. Keys of files and results
carry their unit in their name. All else is in N, mm and MPa. The packages `codes` and `materials` hold the
equations, and give their sources in full.
"""
