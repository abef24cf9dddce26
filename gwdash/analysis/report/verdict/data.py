"""What was done to the data that bears on the results."""

from collections.abc import Iterator

from gwdash.analysis.report.verdict.finding import Finding
from gwdash.analysis.report.verdict.offers import variants
from gwdash.analysis.results.analysis import Analysis
from gwdash.texts import Message, Notice

_POOLED = "prepare.pooled"


def is_pooled(analysis: Analysis) -> bool:
    return not analysis.settings.is_timed and any(notice.message.key == _POOLED for notice in analysis.dataset.notices)


def data_notices(analysis: Analysis) -> list[Notice]:
    """The dataset's own, but for that on pooling where time is modelled."""
    return [one for one in analysis.dataset.notices if one.message.key != _POOLED or is_pooled(analysis)]


def judge(analysis: Analysis) -> Iterator[Finding]:
    for notice in analysis.dataset.notices:
        message = notice.message
        if message.key == _POOLED:
            if is_pooled(analysis):
                timed = (
                    variants(analysis.settings, time_model=("space-time", "panel")) if analysis.dataset.timeline else ()
                )
                yield Finding("data", "warning", message, Message("verdict.pooled_plain", **message.values), timed)
        elif message.key in ("prepare.one_period", "prepare.aggregated"):
            plain = Message(f"verdict.{message.key.removeprefix('prepare.')}_plain", **message.values)
            yield Finding("data", "info", message, plain)
        elif message.key == "checks.blanked":
            yield Finding("data", "info", message, message)
        elif notice.level in ("warning", "error"):
            yield Finding("data", notice.level, message, message)
