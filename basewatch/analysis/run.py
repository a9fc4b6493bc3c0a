"""Analysing a model file, with failures as messages that name the file."""

from pathlib import Path

from assessment.analysis.methods import Analysis, analyse
from assessment.errors import DesignError, SolverError
from assessment.fe.block_test import Progress
from basewatch.analysis.model_file import read_model
from basewatch.errors import BasewatchError, InputError


def analyse_file(path: Path, progress: Progress) -> Analysis:
    """Read a model file and analyse it.

    Raises InputError if the file or the design is at fault, and BasewatchError if the solver finds no
    capacity.
    """
    subject = read_model(path)
    try:
        return analyse(subject, progress)
    except DesignError as error:
        raise InputError(f"{path}: {error}") from None
    except SolverError as error:
        raise BasewatchError(
            f"{path}: no capacity can be given: {error}. Another mesh size in [model] may converge."
        ) from None
