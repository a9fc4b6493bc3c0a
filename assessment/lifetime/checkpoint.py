"""What a life history hands over to be stored, and later resumes from."""

from dataclasses import dataclass

from assessment.foundation.result import Assessment


@dataclass(frozen=True)
class SolvedModel:
    """A design's undamaged FE solution, and its assessment before any load."""

    key: str
    baseline: Assessment
    as_built: bytes


@dataclass(frozen=True)
class Checkpoint:
    """The damage state after all windows that end by `until_ns`.

    Inside a day or a month it holds only while no window starts from `open_until_ns` on, since a period that
    has ended is merged.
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
    return f"{model_key}+{rest}"


def model_key(case: str) -> str:
    return case.partition("+")[0]
