"""How far the verdict lets a briefing go, and what its reader must be told first."""

from dataclasses import dataclass, replace
from typing import Literal

from gwdash.analysis.report.reconciling import borne_out
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.report.warnings import data_warnings, notices_without_model
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.analysis.spec.indicator import model_indicator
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


def reliability_of(study: AnyStudy) -> Reliability:
    if isinstance(study, Analysis):
        found = _of_model(study)
        return replace(found, of_data=(*found.of_data, *_unused_target(study)))
    example = STUDIES.get(study.example or "")
    simulated = [Notice("info", example.source)] if example and example.simulated else []
    warnings = data_warnings(replace(study.dataset, notices=tuple(notices_without_model(study.dataset))))
    return Reliability("nothing", False, (*warnings, *simulated), (), None)


def _unused_target(analysis: Analysis) -> list[Notice]:
    asked = analysis.indicator
    if asked is None or asked.target == model_indicator(analysis.settings, asked).target:
        return []
    return [Notice("warning", Message("priority.target_unused", target=asked.target, columns=asked.columns))]


def _missed(analysis: Analysis) -> list[Notice]:
    """What holds, but is found nowhere by the model that the briefing describes."""
    conclusion, design = analysis.conclusion, analysis.design
    holding = dict.fromkeys(
        one.term.variable or "" for one in (conclusion.answers if conclusion else ()) if one.outcome == "holds"
    )
    if not holding or (conclusion and conclusion.is_on_screen(analysis.settings, analysis.local.bandwidth)):
        return []
    found = analysis.significant & borne_out(analysis)
    missed = [analysis.labels.variable(name) for name in holding if not found[:, design.terms_of([name])].any()]
    return [Notice("warning", Message("answer.missed_plain", factors=missed))] if missed else []


def _of_model(analysis: Analysis) -> Reliability:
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
        of_model=(*said[False].values(), *([] if red else _missed(analysis))),
        published=study if study and study.published.key("fit") == analysis.settings.key("fit") else None,
    )
