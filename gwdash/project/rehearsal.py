"""A last check of a file that was edited after it was saved."""

from gwdash import maps
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.results.analysis import Analysis
from gwdash.project.archive import Damaged
from gwdash.sections.contents import SECTIONS
from gwdash.texts import Translator


def rehearse(analysis: Analysis) -> None:
    """Put into words and maps all that a page would."""
    t = Translator("en")
    tables = [table for section in SECTIONS for table in section.tables(analysis)]
    for table in tables:
        for column in table.columns:
            if len(column.written(t)) != len(table):
                raise Damaged(t.text(table.title))
    for finding in verdict(analysis):
        t(finding.message)
    for offer in maps.offered(analysis):
        offer.build()
