"""The report's sections as a Word document."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gwdash.analysis.report.conclusion import overview, recommendation
from gwdash.analysis.report.conclusion.discussion import model_on_show
from gwdash.analysis.report.describe import abbreviation, bandwidth_of, describe, model_name, significance_rule
from gwdash.analysis.report.records import versions
from gwdash.analysis.report.table import ResultTable
from gwdash.analysis.report.verdict import cautions, verdict
from gwdash.analysis.report.warnings import published_doubts
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.settings import choice_name
from gwdash.cancelling import stage, steps
from gwdash.charts.printing import curve_image
from gwdash.exports.repeat import repeat_command, repeat_python
from gwdash.exports.word.writer import ReportWriter
from gwdash.maps.printing import map_image
from gwdash.sections.blocks import Block, Chart, Formula, Map, Paragraph, Picture, Section, is_one_equation
from gwdash.sections.chapter import joined
from gwdash.sections.contents import SECTIONS
from gwdash.sections.priorities import first_priorities
from gwdash.texts import Message, Text, Translator

_STYLES = {
    "lead": "Lead In",
    "text": "Normal",
    "after": "After Table",
    "bullet": "List Bullet",
    "numbered": "List Number",
    "note": "Table Note",
    "equation": "Equation",
    "reference": "Reference",
}
_MAP_DPI = 220  # what Word itself reduces pictures to
_MOST_ROWS_IN_BODY = 20
_EFFORT: dict[type, int] = {Map: 100, Chart: 50, Picture: 50, ResultTable: 10}
"""Roughly how long a block takes, in paragraphs."""
_EFFORT_OF_SAVING = 50
_REWORDED = ("tests", "maps")
"""Where one equation serves all places, these sections have other words."""


def word_report(analysis: Analysis, t: Translator) -> bytes:
    report = ReportWriter(t.sentence(analysis.title), t)
    report.paragraph(f"{abbreviation(analysis.settings)}: {t(describe(analysis))}", "Subtitle")
    for message in (*_opening(analysis), *published_doubts(analysis)[:1], *first_priorities(analysis)):
        report.paragraph(t.sentence(message), "List Bullet")
    appendix: list[tuple[Section, list[Block]]] = []
    is_alike = is_one_equation(analysis)
    sections = [section for section in SECTIONS if not (section.is_local and is_alike)]
    with stage(0.15):
        contents = [[one for one in each.blocks(analysis) if _is_wanted(one, analysis)] for each in steps(sections)]
    write = _block_writer(report, [block for blocks in contents for block in blocks])
    for section, blocks in zip(sections, contents, strict=True):
        later = [block for block in blocks if section.in_appendix or _is_listing(block)]
        appendix += [(section, later)] if later else []
        if (blocks or section.always) and not section.in_appendix:
            worded = replace(section, key=f"{section.key}_alike") if is_alike and section.key in _REWORDED else section
            report.heading(worded.title)
            report.paragraph(_introduction(analysis, worded), with_next=bool(blocks))
            for block in (block for block in blocks if not _is_listing(block)):
                write(block)
            if later:
                titles = "; ".join(t.sentence(_title(block)) for block in later)
                report.paragraph(Message("report.in_appendix", titles=titles), "Table Note")
    for section, blocks in appendix:
        report.appendix(section.title)
        if section.in_appendix:
            report.paragraph(_introduction(analysis, section), with_next=True)
        for block in blocks:
            write(block)
    _how_to_repeat(report, analysis, t)
    return report.finish()


def _opening(analysis: Analysis) -> list[Message]:
    """The conclusion and the red findings. The other findings are in the discussion and the cautions."""
    if analysis.conclusion is None:
        return [*(finding.message for finding in verdict(analysis)), Message("chapter.unconcluded")]
    said = [*overview(analysis), joined([*recommendation(analysis)[:1], *model_on_show(analysis)])]
    said += [finding.message for finding in cautions(analysis) if finding.level == "error"]
    if count := len(cautions(analysis)):
        said.append(Message("chapter.see_cautions", count=count, section=Message("report.cautions")))
    return said


def _is_wanted(block: Block, analysis: Analysis) -> bool:
    if not (isinstance(block, Map) and block.is_diagnostic):
        return True
    return analysis.settings.diagnostic_maps and bool(np.ptp(block.layer.entry_of))


def _is_listing(block: Block) -> bool:
    if isinstance(block, ResultTable):
        return len(block) > _MOST_ROWS_IN_BODY or (
            isinstance(block.title, Message) and block.title.key == "report.in_full"
        )
    return isinstance(block, Map) and block.is_diagnostic


def _title(block: Block) -> Text:
    assert isinstance(block, ResultTable | Map)
    return block.title if isinstance(block, ResultTable) else block.layer.title


def _introduction(analysis: Analysis, section: Section) -> Message:
    settings = analysis.settings
    if section.key == "bandwidth" and not settings.kind.has_bandwidth:
        return Message("model.described_whole", model=model_name(settings))
    return Message(
        f"report.{section.key}_introduction",
        count=analysis.dataset.count_places(analysis.design.rows),
        response=analysis.labels.variable(settings.response),
        model=model_name(settings),
        kernel=choice_name("kernel", settings.kernel),
        distance=choice_name("distance", analysis.design.distance),
        bandwidth=bandwidth_of(analysis),
        rule=significance_rule(settings),
    )


def _block_writer(report: ReportWriter, blocks: list[Block]) -> Callable[[Block], None]:
    """Writes the `blocks` in any order, each as its share of the progress."""
    left = sum(_EFFORT.get(type(block), 1) for block in blocks) + _EFFORT_OF_SAVING

    def write(block: Block) -> None:
        nonlocal left
        effort = _EFFORT.get(type(block), 1)
        with stage(effort / left):
            _write(report, block)
        left -= effort

    return write


def _write(report: ReportWriter, block: Block) -> None:
    t = report.t
    match block:
        case Paragraph(text, role):
            report.paragraph(t.sentence(text) if role in ("bullet", "numbered", "text") else text, _STYLES[role])
        case ResultTable():
            report.table(block)
        case Chart(plot, caption):
            report.figure(curve_image(plot, t), caption)
        case Picture(draw, caption):
            report.figure(draw(t), caption)
        case Formula(source):
            report.equation(source)
        case Map(dataset):
            report.figure(map_image(dataset, block.layer, t, dpi=_MAP_DPI, title=False), t.sentence(block.layer.title))


def _how_to_repeat(report: ReportWriter, analysis: Analysis, t: Translator) -> None:
    headers = [Message("report.software"), Message("report.version")]
    report.table(ResultTable.from_rows(Message("report.versions"), headers, versions().items()))
    for way, code in (("command", repeat_command(analysis, t=t)), ("python", repeat_python(analysis, t=t))):
        report.paragraph(Message(f"export.repeat_{way}"), "Lead In")
        report.paragraph(code, "Code")
