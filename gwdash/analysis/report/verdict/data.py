"""What was done to the data that bears on the results."""

from collections.abc import Iterator

from gwdash.analysis.report.verdict.finding import Finding
from gwdash.analysis.results.analysis import Analysis
from gwdash.texts import Message

_POOLED = "prepare.pooled"


def is_pooled(analysis: Analysis) -> bool:
    return any(notice.message.key == _POOLED for notice in analysis.dataset.notices)


def judge(analysis: Analysis) -> Iterator[Finding]:
    for notice in analysis.dataset.notices:
        message = notice.message
        if message.key == _POOLED:
            yield Finding("data", "warning", message, Message("verdict.pooled_plain", **message.values))
        elif message.key in ("prepare.one_period", "prepare.aggregated"):
            plain = Message(f"verdict.{message.key.removeprefix('prepare.')}_plain", **message.values)
            yield Finding("data", "info", message, plain)
        elif message.key == "checks.blanked":
            yield Finding("data", "info", message, message)
        elif notice.level in ("warning", "error"):
            yield Finding("data", notice.level, message, message)
