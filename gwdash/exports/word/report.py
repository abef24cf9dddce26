"""The report's sections as a Word document."""

import numpy as np

from gwdash.analysis.report.describe import bandwidth_of, describe, model_name, significance_rule
from gwdash.analysis.report.records import versions
from gwdash.analysis.report.table import ResultTable
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.settings import choice_name
from gwdash.charts.printing import curve_image
from gwdash.exports.repeat import repeat_command, repeat_python
from gwdash.exports.word.writer import ReportWriter
from gwdash.maps.printing import map_image
from gwdash.sections.blocks import Block, Chart, Map, Paragraph, Picture, Section
from gwdash.sections.contents import SECTIONS
from gwdash.texts import Message, Translator

_STYLES = {"lead": "Lead In", "bullet": "List Bullet", "note": "Table Note", "equation": "Equation"}
_MAP_DPI = 220  # what Word itself reduces pictures to


def word_report(analysis: Analysis, t: Translator) -> bytes:
    report = ReportWriter(t.sentence(analysis.title), t)
    report.paragraph(describe(analysis), "Subtitle")
    for finding in verdict(analysis):
        report.paragraph(t.sentence(finding.message), "List Bullet")
    for section in SECTIONS:
        if (blocks := section.blocks(analysis)) or section.always:
            report.heading(section.title)
            report.paragraph(_introduction(analysis, section), with_next=True)
            for block in blocks:
                _write(report, block)
    _how_to_repeat(report, analysis)
    return report.finish()


def _introduction(analysis: Analysis, section: Section) -> Message:
    settings = analysis.settings
    return Message(
        f"report.{section.key}_introduction",
        count=len(analysis.design),
        response=analysis.labels.variable(settings.response),
        model=model_name(settings),
        kernel=choice_name("kernel", settings.kernel),
        distance=choice_name("distance", analysis.design.distance),
        bandwidth=bandwidth_of(analysis),
        rule=significance_rule(settings),
    )


def _write(report: ReportWriter, block: Block) -> None:
    t = report.t
    match block:
        case Paragraph(text, role):
            report.paragraph(t.sentence(text) if role == "bullet" else text, _STYLES[role])
        case ResultTable():
            report.table(block)
        case Chart(plot, caption):
            report.figure(curve_image(plot, t), caption)
        case Picture(draw, caption):
            report.figure(draw(t), caption)
        case Map(dataset, build, only_if_varied):
            if np.ptp((layer := build()).entry_of) or not only_if_varied:
                report.figure(map_image(dataset, layer, t, dpi=_MAP_DPI, title=False), t.sentence(layer.title))


def _how_to_repeat(report: ReportWriter, analysis: Analysis) -> None:
    headers = [Message("report.software"), Message("report.version")]
    report.table(ResultTable.from_rows(Message("report.versions"), headers, versions().items()))
    for way, code in (("command", repeat_command(analysis)), ("python", repeat_python(analysis))):
        report.paragraph(Message(f"export.repeat_{way}"), "Lead In")
        report.paragraph(code, "Code")
