"""Whether the mark in 1.033 or 1,033 sets off thousands or decimals: settled by evidence, or else asked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gwdash.reading.cells import Cells, Kind, Mask, matching
from gwdash.reading.options import DecimalMark, ReadOptions
from gwdash.reading.table import Reading
from gwdash.reading.words import COORDINATE_HEADER, COUNT_HEADER, RATE_HEADER, SERIAL_HEADER

# "custom": nothing in the column decides, but nothing speaks against the usual reading. It is announced, not asked.
Basis = Literal["user", "evidence", "custom", "doubt"]
_OTHER: dict[DecimalMark, DecimalMark] = {".": ",", ",": "."}
_EITHER = {".": Kind.EITHER_POINT, ",": Kind.EITHER_COMMA}
_DECIMAL = {".": Kind.POINT, ",": Kind.COMMA}
_GROUPS = {".": Kind.POINT_GROUPS, ",": Kind.COMMA_GROUPS}
_STRAY_SHARE = 0.2
_ODD_SHARE = 1 / 3


@dataclass(frozen=True)
class Habits:
    """How the file's other cells use each mark."""

    decimal: frozenset[DecimalMark]
    thousands: frozenset[DecimalMark]
    separator: str | None
    only_counts: bool
    """Some column holds counts, and none but coordinates has a fraction that could not be a swallowed thousand."""


@dataclass(frozen=True, eq=False)
class Ruling:
    cells: Mask
    reading: Reading
    basis: Basis


def find_habits(columns: Mapping[str, Cells], separator: str | None) -> Habits:
    decimal, thousands = set(), set()
    counted = measured = False
    for name, cells in columns.items():
        counts = np.bincount(cells.kinds, minlength=len(Kind))
        if counts[Kind.TEXT] > counts[Kind.WHOLE :].sum():
            continue
        coordinate = COORDINATE_HEADER.search(name)
        if not (coordinate or SERIAL_HEADER.fullmatch(name)) and counts[Kind.WHOLE :].any():
            fractions = cells.values[cells.values % 1 > 0]
            counted |= not fractions.size
            measured |= bool(fractions.size) and not _look_like_thousands(fractions)
        for mark in _OTHER:
            either = counts[_EITHER[mark]]
            if counts[_DECIMAL[mark]] or (coordinate and either):
                decimal.add(mark)
            elif not coordinate and (counts[_GROUPS[mark]] or (either and _wholes_suggest_thousands(cells, mark))):
                thousands.add(mark)
    return Habits(frozenset(decimal), frozenset(thousands), separator, counted and not measured)


def rule_on_marks(name: str, cells: Cells, habits: Habits, options: ReadOptions) -> list[Ruling]:
    """One ruling for each mark that some cell of the column uses ambiguously."""
    rulings = []
    for mark in _OTHER:
        either = cells.kinds == _EITHER[mark]
        if mark == "." and (swallowed := _swallowed_thousands(name, cells, habits, options)) is not None:
            settled = options.decimal == "," and (swallowed.basis == "doubt" or either.any())
            rulings.append(Ruling(swallowed.cells, "thousands", "user") if settled else swallowed)
        elif either.any() and options.decimal:
            rulings.append(Ruling(either, "decimal" if mark == options.decimal else "thousands", "user"))
        elif either.any():
            rulings.append(Ruling(either, *_weigh(name, cells, mark, habits)))
    if name not in (*options.thousands_columns, *options.decimal_columns):
        return rulings
    answer: Reading = "thousands" if name in options.thousands_columns else "decimal"
    answered = [ruling for ruling in rulings if ruling.basis == "doubt"] or rulings
    return [Ruling(ruling.cells, answer, "user") if ruling in answered else ruling for ruling in rulings]


def _weigh(name: str, cells: Cells, mark: DecimalMark, habits: Habits) -> tuple[Reading, Basis]:
    """The likelier reading, and what it rests on."""
    other = _OTHER[mark]
    counts = np.bincount(cells.kinds, minlength=len(Kind))
    has = counts > 0
    as_decimal, as_groups = has[_DECIMAL[mark]] or has[_GROUPS[other]], has[_GROUPS[mark]]
    # A stray cell or two cannot outweigh a file that writes its decimals with the other mark.
    stray = other in habits.decimal and counts[_DECIMAL[mark]] <= _STRAY_SHARE * counts[_EITHER[mark]]
    stray = stray and as_decimal and not (as_groups or has[_GROUPS[other]])
    if as_decimal != as_groups and not stray:
        return ("decimal" if as_decimal else "thousands"), "evidence"
    if COORDINATE_HEADER.search(name) or matching(cells.text, "[%°]").any():
        return "decimal", "evidence"
    if stray:
        return "decimal", "doubt"
    if not as_decimal and matching(cells.text, "(?i)^-?rp").any():
        return "thousands", "evidence"
    only_other = habits.decimal == {other} and other not in habits.thousands
    if as_decimal or has[_DECIMAL[other]] or (cells.values[cells.kinds == Kind.STORED] % 1).any():
        nearer = _nearer_reading(cells, mark)
        return nearer, "evidence" if only_other and nearer == "thousands" else "doubt"
    if has[Kind.WHOLE] or has[Kind.STORED]:
        thousands = _wholes_suggest_thousands(cells, mark)
        return (
            "thousands" if thousands or only_other else "decimal",
            "evidence" if only_other and thousands else "doubt",
        )
    return _weigh_unaided(name, mark, habits)


def _weigh_unaided(name: str, mark: DecimalMark, habits: Habits) -> tuple[Reading, Basis]:
    """Every cell has three digits after the mark, so only the header and the rest of the file can tell."""
    a_count = _names_a_count(name)
    as_decimal, other_is_decimal = mark in habits.decimal, _OTHER[mark] in habits.decimal
    if mark in habits.thousands and as_decimal:
        return ("thousands" if a_count else "decimal"), "doubt"
    if mark in habits.thousands:
        return "thousands", "evidence" if a_count or other_is_decimal else "doubt"
    if other_is_decimal and not as_decimal:
        return "thousands", "evidence" if a_count else "doubt"
    # Programs write decimal points between commas, and turn to semicolons so as to write decimal commas.
    usual = (habits.separator, mark) in ((",", "."), (" ", "."), (";", ","))
    if a_count:
        return ("decimal" if as_decimal or usual else "thousands"), "doubt"
    if as_decimal:
        return "decimal", "evidence" if usual else "custom"
    return "thousands" if habits.separator == mark else "decimal", "custom" if usual and mark == "." else "doubt"


def _names_a_count(name: str) -> bool:
    return bool(COUNT_HEADER.search(name)) and not RATE_HEADER.search(name)


def _look_like_thousands(fractions: NDArray[np.float64]) -> bool:
    sizes = np.abs(fractions)
    return bool(sizes.min() >= 1 and sizes.max() < 1000 and (sizes.round(3) == sizes).all())


def _wholes_suggest_thousands(cells: Cells, mark: DecimalMark) -> bool:
    """A value measured to three decimals is seldom whole, and 789 sits better beside 1033 than beside 1.033."""
    wholes = cells.values[np.isin(cells.kinds, [Kind.WHOLE, Kind.STORED])]
    either = cells.values[cells.kinds == _EITHER[mark]]
    if not np.count_nonzero(wholes):
        return False
    many = len(np.unique(wholes)) > 1 and 3 * np.count_nonzero(wholes) >= len(either)
    return bool(many or _nearer_reading(cells, mark) == "thousands")


def _nearer_reading(cells: Cells, mark: DecimalMark) -> Reading:
    either = cells.kinds == _EITHER[mark]
    others = cells.values[(cells.kinds >= Kind.WHOLE) & ~either]
    gap = _middle_magnitude(others) - _middle_magnitude(cells.values[either])
    return "thousands" if gap > 1.5 else "decimal"


def _middle_magnitude(values: NDArray[np.float64]) -> float:
    sizes = np.abs(values[values != 0])
    return float(np.median(np.log10(sizes))) if sizes.size else 0.0


def _swallowed_thousands(name: str, cells: Cells, habits: Habits, options: ReadOptions) -> Ruling | None:
    """Typed into an English Excel, 1.033 becomes a decimal and 1.030 becomes 1.03, while 1.033.000 stays text."""
    fractional = np.isin(cells.kinds, [Kind.STORED, Kind.POINT, Kind.EITHER_POINT]) & (cells.values % 1 != 0)
    if not (fractional & (cells.kinds != Kind.EITHER_POINT)).any() or (cells.kinds == Kind.COMMA).any():
        return None
    every = np.abs(cells.values)
    # A cell or two with another number of decimals must not silence the question about the rest.
    odd = fractional & ((every < 1) | (every >= 1000) | (every.round(3) != every))
    if odd.sum() > _ODD_SHARE * fractional.sum():
        return None
    sizes = every[fractional & ~odd]
    suspects = (fractional & (every >= 1) & (every < 1000)) | (cells.kinds == Kind.EITHER_POINT)
    if name in options.thousands_columns:
        return Ruling(suspects, "thousands", "user")
    if options.decimal == "." or (sizes.round(2) != sizes).mean() < 0.5 or COORDINATE_HEADER.search(name):
        return None
    if (cells.kinds == Kind.POINT_GROUPS).any() and not odd.any():
        return Ruling(suspects, "thousands", "doubt")
    wholes = every[(cells.kinds >= Kind.WHOLE) & ~suspects & ~odd]
    if name in options.decimal_columns or wholes.max(initial=0) >= 1000:
        return None
    # The whole numbers are counts too small to have had a mark, and so stand far above the rest.
    if wholes.size and np.median(wholes) > 3 * np.median(sizes):
        many = len(np.unique(wholes)) >= 2 and len(wholes) >= 0.15 * len(sizes)
        if many or _names_a_count(name):
            return Ruling(suspects, "decimal", "doubt")
    suspicious = _names_a_count(name) or (habits.only_counts and not RATE_HEADER.search(name))
    return Ruling(suspects, "decimal", "custom") if suspicious and not odd.any() else None
