"""What a section is made of."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from gwdash.analysis.report.table import ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.cancelling import checkpoint
from gwdash.charts.curve_plot import CurvePlot
from gwdash.dataset import Dataset
from gwdash.maps import Layer
from gwdash.texts import Message, Text, Translator


@dataclass(frozen=True)
class Paragraph:
    text: Text
    role: Literal["lead", "text", "bullet", "note", "equation", "reference"]


@dataclass(frozen=True)
class Chart:
    plot: CurvePlot
    caption: Text


@dataclass(frozen=True)
class Map:
    dataset: Dataset
    build: Callable[[], Layer]
    """Put off, since a workbook draws none."""
    is_diagnostic: bool = False
    """It goes to a report's appendix, and is left out if all places look alike."""

    @cached_property
    def layer(self) -> Layer:
        return self.build()


@dataclass(frozen=True)
class Picture:
    """A figure for paper only."""

    draw: Callable[[Translator], bytes]
    """Gives a PNG."""
    caption: Text


@dataclass(frozen=True)
class Formula:
    source: str
    """In the few commands of TeX that gwdash/exports/word/equations.py knows."""


Block = Formula | Paragraph | ResultTable | Chart | Map | Picture


@dataclass(frozen=True)
class Section:
    """Its words are ``KEY``, ``KEY_introduction`` and ``KEY_sheet`` in assets/texts/report.toml."""

    key: str
    build: Callable[[Analysis], Iterable[Block]]
    always: bool = False
    """Its introduction is worth printing even when it has no block."""
    on_page: bool = True
    """Among the Results page's tables. False where a page lays it out by hand."""
    in_appendix: bool = False

    @property
    def title(self) -> Message:
        return Message(f"report.{self.key}")

    def blocks(self, analysis: Analysis) -> list[Block]:
        checkpoint()
        return [block for block in self.build(analysis) if not isinstance(block, ResultTable) or len(block)]

    def tables(self, analysis: Analysis) -> list[ResultTable]:
        return [block for block in self.blocks(analysis) if isinstance(block, ResultTable)]
