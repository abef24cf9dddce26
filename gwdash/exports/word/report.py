"""What the report says, in the order a thesis needs it."""

import numpy as np

from gwdash import maps
from gwdash.analysis.analysis import Analysis
from gwdash.analysis.describe import bandwidth_of, describe, equation, model_name, significance_rule
from gwdash.analysis.records import versions
from gwdash.analysis.report_tables import Section, report_tables
from gwdash.analysis.studies import STUDIES
from gwdash.analysis.table import Table
from gwdash.analysis.verdict import verdict
from gwdash.charts.printing import bandwidth_image, curve_image
from gwdash.charts.term_plot import term_plot
from gwdash.exports.repeat import repeat_command, repeat_python
from gwdash.exports.word.writer import ReportWriter
from gwdash.maps.predictions import places_layer
from gwdash.maps.printing import map_image
from gwdash.texts import Message, Notice, Translator

_MAP_DPI = 220  # what Word itself reduces pictures to


def word_report(analysis: Analysis, t: Translator) -> bytes:
    report = ReportWriter(t.sentence(analysis.title), t)
    report.paragraph(describe(analysis), "Subtitle")
    for finding in verdict(analysis):
        report.paragraph(t.sentence(finding.message), "List Bullet")
    for section, tables in report_tables(analysis).items():
        if tables or section in ("bandwidth", "cautions"):
            report.heading(Message(f"report.{section}"))
            _open_section(report, analysis, section)
            for table in tables:
                report.table(table)
            _close_section(report, analysis, section)
    return report.finish()


def _open_section(report: ReportWriter, analysis: Analysis, section: Section) -> None:
    settings = analysis.settings
    introduction = Message(
        f"report.{section}_introduction",
        count=len(analysis.design),
        response=analysis.labels.variable(settings.response),
        model=model_name(settings),
        kernel=Message(f"model.kernel_{settings.kernel}"),
        distance=Message(f"model.distance_{analysis.design.distance}"),
        bandwidth=bandwidth_of(analysis),
        rule=significance_rule(settings),
    )
    report.paragraph(introduction, with_next=True)
    if section == "bandwidth":
        _bandwidth_plot(report, analysis)
    elif section == "cautions":
        _cautions(report, analysis)


def _close_section(report: ReportWriter, analysis: Analysis, section: Section) -> None:
    if section == "data":
        if analysis.example:
            report.paragraph(STUDIES[analysis.example].source, "Table Note")
        for notice in analysis.dataset.notices:
            report.paragraph(notice.message, "Table Note")
    elif section == "global" and analysis.global_fit.has_fit:
        report.paragraph(Message("report.global_equation"), "Lead In")
        for part in analysis.design.parts:
            report.paragraph(equation(analysis.design, analysis.settings, analysis.global_fit.coef, part), "Equation")
    elif section == "groups":
        _maps(report, analysis)
    elif section == "prediction" and (predicted := analysis.new_places):
        layer = places_layer(analysis, predicted)
        image = map_image(predicted.places, layer, report.t, dpi=_MAP_DPI, title=False)
        report.figure(image, report.t.sentence(layer.title))
    elif section == "settings":
        _how_to_repeat(report, analysis)


def _bandwidth_plot(report: ReportWriter, analysis: Analysis) -> None:
    if image := bandwidth_image(analysis, report.t):
        criterion = Message(f"model.criterion_{analysis.settings.criterion}")
        report.figure(image, Message("report.bandwidth_plot", criterion=criterion))
    for term in range(len(analysis.design.terms)):
        if plot := term_plot(analysis, term):
            report.figure(curve_image(plot, report.t), Message("scales.curve_of", term=analysis.term_label(term)))


def _maps(report: ReportWriter, analysis: Analysis) -> None:
    report.heading(Message("report.maps"))
    report.paragraph(Message("report.maps_introduction"), with_next=True)
    for offer in maps.offered(analysis):
        layer = offer.build()
        if offer.kind == "diagnostic" and np.ptp(layer.entry_of) == 0:
            continue  # one colour all over
        image = map_image(analysis.dataset, layer, report.t, dpi=_MAP_DPI, title=False)
        report.figure(image, report.t.sentence(layer.title))


def _cautions(report: ReportWriter, analysis: Analysis) -> None:
    findings = [Notice(finding.level, finding.message) for finding in verdict(analysis)]
    for notice in (*findings, *analysis.dataset.notices, *analysis.design.notices):
        if notice.level in ("warning", "error"):
            report.paragraph(report.t.sentence(notice.message), "List Bullet")


def _how_to_repeat(report: ReportWriter, analysis: Analysis) -> None:
    headers = [Message("report.software"), Message("report.version")]
    report.table(Table.from_rows(Message("report.versions"), headers, versions().items()))
    for way, code in (("command", repeat_command(analysis)), ("python", repeat_python(analysis))):
        report.paragraph(Message(f"export.repeat_{way}"), "Lead In")
        report.paragraph(code, "Code")
