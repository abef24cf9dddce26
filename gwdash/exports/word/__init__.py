"""The Word report."""

from gwdash.exports.word.report import word_report

__all__ = ["word_report"]
