"""The basis of assessment: what a report rests on, and what it cannot say."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from assessment.gravity.slice.model import MODEL_VERSION
from basewatch import clock
from basewatch.config.fingerprint import fingerprint
from basewatch.report.document import (
    DISCLAIMER,
    SIMULATED,
    Block,
    Bullets,
    Column,
    Facts,
    Heading,
    Page,
    Section,
    Text,
    plain_table,
)
from basewatch.report.summary import TurbineSummary
from basewatch.report.validation_summary import COMPARISONS
from basewatch.report.wording import minute
from basewatch.results.period import Period

_MODELS = {
    "Loads": "Rainflow counting (ASTM E1049) of the tower-base moment in 12 sectors, in order.",
    "Capacity": "A pushover of a nonlinear FE slice, as damaged (disturbed stress field model).",
    "Life used": "Isojeh's fatigue laws for concrete, and crack initiation and growth in the bars.",
    "Code sums": "Miner sums by EN 1992-1-1, EN 1992-2 and EN 1993-1-9, without a national annex.",
    "Estimated loads": "Time without records gets measured or given loads, by wind speed where SCADA has it.",
    "Remaining life": "The FE model run ahead, with the scatter of materials, sensors and loads sampled.",
}
_LIMITS = (
    f"{DISCLAIMER} It does not replace inspection.",
    "No test of a foundation backs the model. It is compared with beams, a panel and small specimens.",
    "Capacity is a mean: about half of all foundations are weaker. Life is far less certain than capacity.",
    "The model can overrate the capacity of a slab without shear links.",
    "Time that is neither recorded nor marked as estimated adds no damage.",
    "Corrosion, frost, poor casting and lost preload are unknown to the model unless they have been entered.",
    "The soil's strength, settlement, anchorage, grout and the tower are not assessed.",
    "The default alert limits, and how soon each level asks for action, come from no standard.",
)
_VALIDATION_KEY = (
    "How well the models predict published tests. The FE model is the one behind this report. CoV is the "
    "scatter over the mean, and an error of 0.3 in log N is a factor of 2 in life."
)
_VALIDATION = (*(Column(heading, 3) for heading in ("Model", "Tests", "Target", "Result")), Column("Verdict"))


@dataclass(frozen=True)
class Edition:
    """One writing of a farm's report. Its methods take the turbines that a page is `about`."""

    farm_name: str
    period: Period
    written: str

    def page(
        self,
        name: str,
        title: str,
        about: Sequence[TurbineSummary],
        opening: list[Block],
        sections: list[Section],
    ) -> Page:
        """Every page ends with the basis."""
        until = _data_until(about)
        data = f"Data until {until}" if until else "No data"
        dates = data, f"Period {self.period}", f"Written {self.written} UTC"
        own: list[Block] = [Facts(self._provenance(about))]
        if assumptions := _common_assumptions(about):
            own.append(Bullets("Assumptions", assumptions))
        if len(about) > 1:
            own.append(Text("Each turbine's page gives its own hash, data span and assumptions.", quiet=True))
        shared: list[Block] = [
            Bullets("Limits", _LIMITS),
            Heading("Models"),
            Facts(_MODELS),
            Heading("Validation"),
            Text(_VALIDATION_KEY),
            plain_table(_VALIDATION, COMPARISONS),
        ]
        basis = (
            Section("Basis of assessment", own),
            Section("Limits, models and validation", shared, shared=True),
        )
        return Page(name, title, dates, _simulated(about), opening, [*sections, *basis])

    def basis_lines(self, about: Sequence[TurbineSummary]) -> Iterator[tuple[str, str]]:
        """The same as rows of a sheet."""
        yield "Farm", self.farm_name
        if _simulated(about):
            yield "Data", SIMULATED
        yield from self._provenance(about).items()
        yield from (("Limit", line) for line in _LIMITS)
        yield from ((f"Model: {part.lower()}", text) for part, text in _MODELS.items())
        yield from (
            (f"Validation: {row.model}", f"{row.tests}. {row.figure}. Target {row.verdict}: {row.target}")
            for row in COMPARISONS
        )
        common = _common_assumptions(about)
        yield from (("Assumption", line) for line in common)
        for summary in about:
            lines = summary.status["assumptions"] + summary.status["notes"]
            yield from ((f"Note on {summary.id}", line) for line in lines if line not in common)

    def _provenance(self, about: Sequence[TurbineSummary]) -> dict[str, str]:
        first_ns = min((summary.first_ns for summary in about if summary.first_ns), default=None)
        assessed = sorted({minute(summary.status["assessed_until"]) for summary in about if summary.assessed})
        hashes = sorted(summary.inputs_hash for summary in about)
        assessed_span = " to ".join(dict.fromkeys(assessed[:1] + assessed[-1:]))
        data_span = first_ns and f"{clock.minute(clock.from_ns(first_ns))} to {_data_until(about)}"
        facts = {
            "Written": f"{self.written} UTC",
            "Version": f"basewatch {version('basewatch')}, model version {MODEL_VERSION}",
            "Hash of the inputs": hashes[0] if len(hashes) == 1 else fingerprint(hashes),
            "Data span": data_span or "Nothing measured",
            "Assessed up to": f"{assessed_span} UTC" if assessed else "Not assessed",
            "Period": str(self.period),
        }
        if len(about) == 1:
            facts |= {"Design": about[0].turbine.design, "Commissioned": str(about[0].turbine.commissioned)}
        return facts


def _data_until(about: Sequence[TurbineSummary]) -> str:
    until = max(summary.status["data_until"] or "" for summary in about)
    return until and f"{minute(until)} UTC"


def _simulated(about: Sequence[TurbineSummary]) -> bool:
    return any(summary.status["simulated"] for summary in about)


def _common_assumptions(about: Sequence[TurbineSummary]) -> list[str]:
    lists = [summary.status["assumptions"] for summary in about if summary.assessed] or [[]]
    return [line for line in lists[0] if all(line in other for other in lists)]
