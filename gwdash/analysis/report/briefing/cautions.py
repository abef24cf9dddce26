"""How far the verdict lets a briefing go, and what its reader must be told first."""

from dataclasses import dataclass
from typing import Literal

from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.studies import STUDIES, Study
from gwdash.texts import Message, Notice

_GRAVITY = ("error", "warning", "info", "good")
# With more places unfitted than this, the model is too frail for even a hint.
_FEW_UNFITTED = 0.1


@dataclass(frozen=True)
class Reliability:
    allows: Literal["findings", "hints", "nothing"]
    effects_vary: bool
    """Whether the verdict found that they do."""
    of_data: tuple[Notice, ...]
    """Cautions that bear on every figure, the gravest first."""
    of_model: tuple[Notice, ...]
    """Those that bear on the factors only."""
    published: Study | None
    """The example whose published analysis this is."""


def reliability_of(analysis: Analysis) -> Reliability:
    findings = sorted(verdict(analysis), key=lambda finding: _GRAVITY.index(finding.level))
    red = {finding.topic for finding in findings if finding.level == "error"}
    only_gaps = red == {"places"} and (~analysis.local.has_fit).mean() <= _FEW_UNFITTED
    said: dict[bool, dict[Message, Notice]] = {True: {}, False: {}}
    for finding in findings:
        if message := finding.plain or (finding.message if finding.level == "error" else None):
            said[finding.topic == "data"].setdefault(message, Notice(finding.level, message))
    study = STUDIES.get(analysis.example or "")
    if study and study.simulated:
        said[True][study.source], study = Notice("info", study.source), None
    if red and not only_gaps:  # no link is shown, so none needs qualifying
        said[False] = {message: notice for message, notice in said[False].items() if notice.level == "error"}
    return Reliability(
        allows="findings" if not red else "hints" if only_gaps else "nothing",
        effects_vary=not red and any(each.topic == "variation" and each.level == "good" for each in findings),
        of_data=tuple(said[True].values()),
        of_model=tuple(said[False].values()),
        published=study if study and study.published.key("fit") == analysis.settings.key("fit") else None,
    )
