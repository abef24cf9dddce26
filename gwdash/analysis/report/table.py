"""A table of results that a page, a Word report and a workbook can each lay out in their own way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from gwdash.texts import PValue, Text, Translator

P_VALUE = "p-value"
# Once one number of a column is written with a power of ten, the other small ones are too, so that they compare.
_NEEDS_POWER, _TAKES_POWER = 1e-7, 1e-4


def _is_below(cell: Any, size: float) -> bool:
    return isinstance(cell, float) and not isinstance(cell, PValue) and 0 < abs(cell) < size


@dataclass(frozen=True, eq=False)
class Column:
    header: Text
    cells: Sequence[Any] | NDArray[Any]
    """Numbers (NaN or None for none), the user's text, messages, booleans or lists of these."""
    spec: str = ""
    """For numbers: a Python format such as ``.2f``, `P_VALUE`, or empty for four significant digits."""

    def written(self, t: Translator) -> list[str]:
        if not self.spec and any(_is_below(cell, _NEEDS_POWER) for cell in self.cells):
            return [t.number(c, ".3e") if _is_below(c, _TAKES_POWER) else self._write(c, t) for c in self.cells]
        return [self._write(cell, t) for cell in self.cells]

    def _write(self, cell: Any, t: Translator) -> str:
        if isinstance(cell, list | tuple):
            return ", ".join(t.value(item) for item in cell)
        if self.spec and isinstance(cell, float | int) and not isinstance(cell, bool):
            return t.value(PValue(cell)) if self.spec == P_VALUE else t.number(cell, self.spec)
        return t.value(cell)


@dataclass(frozen=True, eq=False)
class ResultTable:
    title: Text
    columns: tuple[Column, ...]
    notes: tuple[Text, ...] = ()
    """Shown wherever the table is."""

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @classmethod
    def from_rows(
        cls, title: Text, headers: Sequence[Text], rows: Iterable[Sequence[Any]], notes: Iterable[Text] = ()
    ) -> "ResultTable":
        listed = list(rows)
        columns = (Column(header, [row[index] for row in listed]) for index, header in enumerate(headers))
        return cls(title, tuple(columns), tuple(notes))
