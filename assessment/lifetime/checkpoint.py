"""What a life history hands over to be stored, and later resumes from."""

from dataclasses import dataclass

from assessment.foundation.result import Assessment


@dataclass(frozen=True)
class SolvedModel:
    """A design's undamaged solution in its model's stored form, and its assessment before any load."""

    key: str
    baseline: Assessment
    as_built: bytes

    @property
    def extreme_moment_nm(self) -> float:
        """The design's characteristic extreme moment."""
        return self.baseline.characteristic_moment_mnm * 1e6


@dataclass(frozen=True)
class Checkpoint:
    """A life's stored state, after all windows that end by `until_ns`.

    Inside a day or a month it holds only while no window starts from `open_until_ns` on, since a period that
    has ended is merged. `bookkeeping` is JSON. The residue, the model and its snapshot are in their own
    forms.
    """

    case_key: str
    until_ns: int
    last_ns: int
    open_until_ns: int
    bookkeeping: str
    residue: bytes
    model: bytes
    snapshot: bytes


@dataclass(frozen=True)
class DatedAssessment:
    """An assessment of the loads up to a time. Equivalent loads are in MN*m, keyed by the exponent m."""

    data_until_ns: int
    assessment: Assessment
    equivalent_loads: dict[str, float]


def case_key(model_key: str, rest: str) -> str:
    """A case's key: that of its design and model, and a fingerprint of all else."""
    return f"{model_key}+{rest}"


def model_key(case: str) -> str:
    """The part of a case's key that stands for its design and model."""
    return case.partition("+")[0]
