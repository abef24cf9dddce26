"""Whether the family suits the response."""

from collections.abc import Iterator

from gwdash.analysis.analysis import Analysis
from gwdash.analysis.verdict.finding import Finding


def judge(analysis: Analysis) -> Iterator[Finding]:
    yield from ()
