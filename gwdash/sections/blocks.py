"""What a section is made of."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from gwdash.analysis.report.table import ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.cancelling import checkpoint
from gwdash.charts.curve_plot import CurvePlot
from gwdash.dataset import Dataset
from gwdash.maps import Layer
from gwdash.maps.mentions import mentioned_in
from gwdash.texts import Message, Text, Translator


@dataclass(frozen=True)
class Paragraph:
    text: Text
    role: Literal["lead", "text", "after", "bullet", "numbered", "note", "equation", "reference"]
    """The role "after" is text that follows a table."""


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
    beside: tuple[Text, ...] = ()
    """Sentences about it, or else its section's paragraphs. A crowded map names the places that they do."""

    @cached_property
    def layer(self) -> Layer:
        text = " ".join(map(Translator("en").text, self.beside))
        return replace(self.build(), mentioned=mentioned_in(text, self.dataset))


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


def is_one_equation(analysis: Analysis) -> bool:
    """Whether the model is, or came to, the plain global one."""
    kind, coef = analysis.settings.kind, analysis.local.coef
    is_plain = kind.has_likelihood and not (kind.has_place_effects or analysis.settings.leave_out)
    return (
        is_plain and analysis.local.is_global and bool(np.allclose(coef, analysis.global_fit.coef, rtol=1e-4, atol=0))
    )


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
    is_local: bool = False
    """Word leaves it out where one equation serves all places, as it would only repeat the global model."""
    in_workbook: bool = True

    @property
    def title(self) -> Message:
        return Message(f"report.{self.key}")

    def blocks(self, analysis: Analysis) -> list[Block]:
        checkpoint()
        blocks = [block for block in self.build(analysis) if not isinstance(block, ResultTable) or len(block)]
        said = tuple(block.text for block in blocks if isinstance(block, Paragraph))
        return [replace(one, beside=one.beside or said) if isinstance(one, Map) else one for one in blocks]

    def tables(self, analysis: Analysis) -> list[ResultTable]:
        return [block for block in self.blocks(analysis) if isinstance(block, ResultTable)]
