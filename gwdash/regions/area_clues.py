"""What a table's other columns say about where each row's district or village lies."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from gwdash.regions.boundaries import register
from gwdash.regions.clues import area_of
from gwdash.regions.gazetteer import CodeSystem, Gazetteer, area_key, code_digits
from gwdash.regions.matching import Rows
from gwdash.regions.spelling import spell

_REGENCY_HEADER = re.compile(r"kab|kota|regency|wadmkk|adm2", re.IGNORECASE)
_PROVINCE_HEADER = re.compile(r"pro[vp]|wadmpr|adm1", re.IGNORECASE)
_CODE_HEADER = re.compile(r"kode|kd|code|id|bps|kab|kec|desa", re.IGNORECASE)
_ROWS_COMPARED = 500
_COLUMNS_TRIED = 24
_AGREEMENT = 0.7
_Known = dict[int, list[int]]
"""Some rows, each with the areas that bear its name."""


@dataclass(frozen=True, eq=False)
class Clue:
    """A column whose cells each allow some values of one property of the areas, such as their regency."""

    cells: list[str]
    allowed: dict[str, frozenset[str]]
    """Lacks the cells that say nothing."""
    values: list[str]
    """For each area."""
    is_own_code: bool = False
    is_broad: bool = False
    """It tells only the province."""
    system: CodeSystem = ""

    def narrow(self, row: int, areas: Sequence[int]) -> list[int]:
        allowed = self.allowed.get(self.cells[row])
        return list(areas) if allowed is None else [one for one in areas if self.values[one] in allowed]

    def speaks(self, row: int) -> bool:
        return self.cells[row] in self.allowed


def find_clues(rows: Rows, column: str, gazetteer: Gazetteer, candidates: list[list[int]]) -> list[Clue]:
    """A column is believed if it agrees with the names, or if its header says that it names regencies or provinces."""
    named = [(row, fitting) for row, fitting in enumerate(candidates) if fitting]
    known = dict(named[:: len(named) // _ROWS_COMPARED + 1])
    believed = []
    for clue, is_headed_so in _offered(rows, column, gazetteer, known):
        checked = [row for row in known if clue.speaks(row)]
        speaks = sum(cell in clue.allowed for cell in clue.cells) >= 0.5 * sum(map(bool, clue.cells)) > 0
        if speaks and (is_headed_so or _agreeing(clue, known) >= max(_AGREEMENT * len(checked), 1)):
            believed.append(clue)
    return believed


def _agreeing(clue: Clue, known: _Known) -> int:
    return sum(bool(clue.narrow(row, areas)) for row, areas in known.items() if clue.speaks(row))


def _offered(rows: Rows, column: str, gazetteer: Gazetteer, known: _Known) -> Iterator[tuple[Clue, bool]]:
    frame = rows.frame
    others = [name for name in frame if name != column and (frame[name].dtype != float or _CODE_HEADER.search(name))]
    columns = [(name, rows.texts(name)) for name in others[:_COLUMNS_TRIED]]
    for header, texts in [*columns, *([("", pd.Series(rows.sections))] if rows.sections else [])]:
        lengths = texts[texts != ""].head(_ROWS_COMPARED).map(lambda text: len(code_digits(text)))
        if lengths.empty:
            continue
        if length := int(lengths.median()):
            yield from _from_codes(texts, length, gazetteer, known)
        else:
            yield from _from_names(header, texts, gazetteer)


def _from_codes(texts: pd.Series, length: int, gazetteer: Gazetteer, known_rows: _Known) -> Iterator[tuple[Clue, bool]]:
    if length not in (4, 6, 7, 10):
        return
    is_own_code = length >= (10 if gazetteer.level == "villages" else 6)
    readings = []
    for system, codes in gazetteer.codes_by_system.items():
        values = [code[:length] for code in codes]
        known = set(values) - {""}
        allowed = {text: frozenset([digits]) for text in texts.unique() if (digits := code_digits(text)) in known}
        readings.append(Clue(list(texts), allowed, values, is_own_code, system=system))
    # One column has one system: the one under which its codes lead to the areas that the names do.
    yield max(readings, key=lambda clue: _agreeing(clue, known_rows)), False


def _from_names(header: str, texts: pd.Series, gazetteer: Gazetteer) -> Iterator[tuple[Clue, bool]]:
    cells, count = list(texts), texts.nunique()
    if gazetteer.level == "villages":
        districts = set(gazetteer.district_keys)
        yield Clue(cells, _meanings(texts, lambda text: {area_key(text)} & districts), gazetteer.district_keys), False
    if count <= 600:
        names = register("regencies")["name"].tolist()
        allowed = _meanings(texts, lambda text: {names[one] for one in spell(text, "regencies").regions})
        yield Clue(cells, allowed, gazetteer.parents["regency"]), bool(_REGENCY_HEADER.search(header))
    if count <= 60:
        codes = register("provinces-38")["code"].tolist()
        allowed = _meanings(texts, lambda text: {area_of(codes[one]) for one in spell(text, "provinces-38").regions})
        values = list(map(area_of, gazetteer.parents["province"]))
        yield Clue(cells, allowed, values, is_broad=True), bool(_PROVINCE_HEADER.search(header))


def _meanings(texts: pd.Series, meaning: Callable[[str], set[str]]) -> dict[str, frozenset[str]]:
    return {text: frozenset(meant) for text in texts.unique() if text and (meant := meaning(text))}
