"""The plane-stress finite element (FE) model of reinforced concrete under fatigue.

It is the Disturbed Stress Field Model (DSFM) of Vecchio (2000), with fatigue as in chapter 7 of Isojeh
(2017), PhD thesis, University of Toronto. Equation numbers in this package are those of the thesis. Units are
N, mm and MPa, and tension is positive.

- The model: `mesh`, `builder`, `model` and `dtypes`.
- From displacements to stresses and forces: `dsfm`, `cracks` and `assembly`.
- Static analysis: `equilibrium`, `loading_path`, `pushover` and `failure`.
- Fatigue: `stress_table`, `damage`, `degradation`, `cycle_jump`, `block_test` and `storage`.
"""
