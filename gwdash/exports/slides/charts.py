"""PowerPoint's own charts, each with the workbook from which it can be edited."""

import io
from collections.abc import Callable, Sequence
from typing import Any

import xlsxwriter
from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
)
from pptx.enum.dml import MSO_LINE
from pptx.util import Pt

from gwdash.exports.cells import write_text
from gwdash.exports.slides.content import Bars, Trend
from gwdash.texts import Message, Text

INK, SOFT, RULE, ACCENT, TARGET = map(RGBColor.from_string, ("1C2B33", "566770", "D9E2E6", "0F6B73", "B3382C"))
Words = Callable[[Text], str]
Frame = tuple[int, int, int, int]
"""Left, top, width and height."""

_MOST_LABELLED = 12


class _Data(CategoryChartData):
    def __init__(self, categories: Sequence[str], series: Sequence[tuple[str, Sequence[float | None]]]) -> None:
        super().__init__()
        self.categories = categories
        for name, values in series:
            self.add_series(name, values)

    @property
    def xlsx_blob(self) -> bytes:
        """As python-pptx lays it out; but its own would turn a name that begins with = into a formula."""
        content = io.BytesIO()
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for row, category in enumerate(self.categories, 1):
                write_text(sheet, row, 0, category.label)
            for column, series in enumerate(self, 1):
                write_text(sheet, 0, column, series.name)
                sheet.write_column(1, column, series.values)
        return content.getvalue()


def add_bars(shapes: Any, bars: Bars, frame: Frame, words: Words) -> None:
    names, values = zip(*bars.places, *bars.benchmarks, strict=True)
    data = _Data([words(name) for name in names], [(words(bars.axis), values)])
    chart = _add(shapes, XL_CHART_TYPE.BAR_CLUSTERED, frame, data, words(bars.axis))
    chart.category_axis.reverse_order, chart.value_axis.visible = True, False
    chart.value_axis.has_major_gridlines = False
    if min(values) >= 0:
        chart.value_axis.minimum_scale = 0
    plot = chart.plots[0]
    plot.gap_width, plot.vary_by_categories = 45, False
    (series,) = plot.series
    series.invert_if_negative, series.data_labels.show_value = False, True
    _fill(series, ACCENT)
    for at, colour in zip(range(len(bars.places), len(values)), (SOFT, TARGET), strict=False):
        _fill(series.points[at], colour)


def add_trend(shapes: Any, trend: Trend, frame: Frame, words: Words) -> None:
    lines = [(words(trend.name), trend.values)]
    if trend.target is not None:
        lines.append((words(Message("slides.target")), [trend.target] * len(trend.values)))
    data = _Data([words(period) for period in trend.periods], lines)
    chart = _add(shapes, XL_CHART_TYPE.LINE_MARKERS, frame, data, words(trend.axis))
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False
    chart.value_axis.major_gridlines.format.line.color.rgb = RULE
    if all(value >= 0 for value in trend.values if value is not None):  # so that a wobble does not look like a leap
        chart.value_axis.minimum_scale = 0
    area, *targets = chart.plots[0].series
    for series, colour in zip((area, *targets), (ACCENT, TARGET), strict=False):
        series.smooth, series.format.line.color.rgb, series.format.line.width = False, colour, Pt(2.5)
        series.marker.style = XL_MARKER_STYLE.NONE
    for target in targets:
        target.format.line.dash_style = MSO_LINE.DASH
    if len(trend.values) <= _MOST_LABELLED:
        area.marker.style, area.data_labels.show_value = XL_MARKER_STYLE.CIRCLE, True
        area.data_labels.position = XL_LABEL_POSITION.ABOVE
        _fill(area.marker, ACCENT)


def _add(shapes: Any, kind: XL_CHART_TYPE, frame: Frame, data: _Data, title: str) -> Any:
    chart = shapes.add_chart(kind, *frame, data).chart
    chart.has_legend, chart.font.size, chart.font.color.rgb = False, Pt(14), INK
    chart.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    run = chart.chart_title.text_frame.paragraphs[0].add_run()
    run.text, run.font.size, run.font.bold = title, Pt(16), False
    return chart


def _fill(part: Any, colour: RGBColor) -> None:
    part.format.fill.solid()
    part.format.fill.fore_color.rgb = colour
