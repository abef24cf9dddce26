"""What was done to the data that bears on the results."""

from collections.abc import Iterator

from gwdash.analysis.report.verdict.finding import Finding
from gwdash.analysis.report.verdict.offers import variants
from gwdash.analysis.results.analysis import Analysis
from gwdash.texts import Message, Notice

_POOLED = "prepare.pooled"


def is_pooled(analysis: Analysis) -> bool:
    return any(notice.message.key == _POOLED for notice in data_notices(analysis))


def is_outdated(analysis: Analysis, message: Message) -> bool:
    """The caution on pooling, where time is modelled."""
    return analysis.settings.is_timed and without_flag(message).key == _POOLED


def without_flag(message: Message) -> Message:
    """The command adds to a notice the flag that would answer it, which a report's reader has no use for."""
    inner = {"reading.with_flag": "notice", "reading.question_flags": "question"}.get(message.key)
    bare: Message = message.values[inner] if inner else message
    return bare


def data_notices(analysis: Analysis) -> list[Notice]:
    return [
        Notice(one.level, without_flag(one.message))
        for one in analysis.dataset.notices
        if not is_outdated(analysis, one.message) and one.message.key != "places.detected"
    ]


def judge(analysis: Analysis) -> Iterator[Finding]:
    for notice in data_notices(analysis):
        message = notice.message
        if message.key == _POOLED:
            timed = variants(analysis.settings, time_model=("space-time", "panel")) if analysis.dataset.timeline else ()
            yield Finding("data", "warning", message, Message("verdict.pooled_plain", **message.values), timed)
        elif message.key in ("prepare.one_period", "prepare.aggregated"):
            plain = Message(f"verdict.{message.key.removeprefix('prepare.')}_plain", **message.values)
            yield Finding("data", "info", message, plain)
        elif message.key == "checks.blanked":
            yield Finding("data", "info", message, message)
        elif notice.level in ("warning", "error"):
            yield Finding("data", notice.level, message, message)
