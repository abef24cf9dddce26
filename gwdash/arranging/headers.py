"""Parting a header into what it measures and its period: "ipm_2019", "t2023", "jan p", "Kasus 2023 Triwulan I"."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from gwdash.arranging.periods import MONTH_NAMES, Moment, read_moment

# Digits, underscores and a change of case all part words.
_START = r"(?:(?<![^\W\d_])|(?-i:(?<=[a-z])(?=[A-Z])))"
_END = r"(?:(?![^\W\d_])|(?-i:(?<=[a-z])(?=[A-Z])))"
_GAP = r"[\s_.-]{0,3}"
_YEAR = r"(?<!\d)(?:19[5-9]\d|20\d\d)(?!\d)"
_MONTH = rf"{_START}(?:{'|'.join(MONTH_NAMES)}){_END}"
_PART_WORD = r"bulan|bln|month|triwulan|trw|tw|kuartal|quarter|qtr|q|semester|smt|sem|minggu|pekan|week|mg"
_PART = rf"{_MONTH}|{_START}(?:{_PART_WORD}){_GAP}(?:ke{_GAP})?(?:\d\d?(?!\d)|(?:iv|i{{1,3}}|ganjil|gasal|genap){_END})"
_DATE = (
    rf"(?:{_YEAR}[-/._]\d\d?[-/._]\d\d?|(?<!\d)\d\d?(?:[-/.]\d\d?[-/.]|{_GAP}{_MONTH}{_GAP})(?:{_YEAR}|\d\d))(?!\d)"
    r"(?:[ t]\d\d:\d\d(?::\d\d)?)?"
)
# Forms that mean a period only beside their year: 2023-01, 01/2023, 202301, 2023m1, 2023-S1, Jan-23.
_YEAR_AND_PART = (
    rf"{_YEAR}(?:[-/._]\d\d|{_GAP}[mshw]\d\d?)(?!\d)|(?:(?<!\d)\d\d?[-/]|{_START}[msh]\d\d?[\s_-]){_YEAR}"
    rf"|(?<!\d)(?:19|20)\d\d[01]\d(?!\d)|{_MONTH}[\s_'-]?\d\d(?!\d)"
)
SPAN_OF_YEARS = re.compile(rf"({_YEAR}) ?(?:[-–/]|s\.? ?/?d\.?|to) ?({_YEAR})", re.IGNORECASE)
_BASE_YEAR = re.compile(rf"{_YEAR} ?= ?100")
_ANNOUNCING = re.compile(rf"{_START}(?:tahun|thn|th|year|bulan|month|periode?|tanggal|tgl)[\W_]*(?=\0)", re.IGNORECASE)
_MONTHS = rf"{_MONTH}(?: ?(?:[-–/]|s\.? ?/?d\.?|to) ?{_MONTH}){{0,2}}"
_NUMBERED = (
    rf"{_START}(?:triwulan|trw|tw|kuartal|quarter|qtr|q|semester|smt|sem){_GAP}(?:[1-4](?!\d)|(?:iv|i{{1,3}}){_END})"
)
# "Semester 1 (Maret)" and "Jan-Mar (TW I)" name one period twice.
_GLOSSED = re.compile(
    rf"({_NUMBERED})(?:{_GAP}\({_MONTHS}( {_YEAR})?\)|{_GAP}{_MONTHS})|{_MONTHS} ?\(({_NUMBERED})\)", re.IGNORECASE
)
# BPS marks provisional and revised figures: 2022*, 2023**), 2021 1), 2021r, 2022x, 2023 (angka sementara).
_SIGNS = r"[*†‡#¹²³⁴⁵]+\)?|\(\*+\)|[1-9]\)|\[[1-9]\]"
_STATUS = r"(?:angka )?(?:(?:sangat )*sementara|revisi|perbaikan|diperbaiki)|provisional|preliminary|revised"
_LETTERS = rf"(?:x{{1,3}}|[rep]){_END}"
_FOOTNOTE = re.compile(
    rf"(?P<period>(?<!\d)(?:19[5-9]\d|20\d\d)|{_PART}) ?(?:(?P<sign>{_SIGNS}|\((?:{_STATUS})\)|{_STATUS})"
    rf"|(?P<letter>\({_LETTERS}\)|{_LETTERS}\)?))",
    re.IGNORECASE,
)
_LONGEST_HEADER = 300
_MOST_FOUND = 4


@dataclass(frozen=True)
class Dated:
    measure: str
    """Empty if the header is a period alone."""
    period: str
    """As typed, with its year and its part of the year brought together."""
    moment: Moment
    has_footnote: bool = False


def dated_headers(headers: Sequence[str]) -> dict[str, Dated]:
    """A footnote's mark makes no other measure, unless it tells columns apart, as "P" does for women."""
    headers = [header for header in headers if len(header) <= _LONGEST_HEADER]
    marks = {header: found for header in headers if (found := _FOOTNOTE.search(header))}
    bare = _chosen({header: _FOOTNOTE.sub(r"\g<period> ", header) for header in headers})
    if not marks:
        return bare
    mark_of = {header: (found["sign"] or found["letter"]).lower() for header, found in marks.items()}
    by_measure, by_cell = defaultdict(set), defaultdict(list)
    for header, one in bare.items():
        by_measure[measure_key(one.measure)].add(mark_of.get(header))
        by_cell[measure_key(one.measure), one.moment].append(header)
    telling = {mark_of.get(header) for cell in by_cell.values() if len(cell) > 1 for header in cell}
    footnoted = {
        header
        for header, found in marks.items()
        if header in bare and mark_of[header] not in telling
        if found["sign"] or len(by_measure[measure_key(bare[header].measure)]) > 1
    }
    dated = _chosen({one: _FOOTNOTE.sub(r"\g<period> ", one) if one in footnoted else one for one in headers})
    return {header: replace(one, has_footnote=header in footnoted) for header, one in dated.items()}


def _chosen(texts: dict[str, str]) -> dict[str, Dated]:
    """Of a header's possible readings, the one whose measure recurs most: "PDRB 2010 2021" is of 2021, among others."""
    readings = {header: list(_readings(_GLOSSED.sub(r"\1\2\3", text))) for header, text in texts.items()}
    if any(re.search(r"(?i)(?<![a-z])q[\s_.-]?(?:[5-9]|1\d)(?!\d)", header) for header in readings):
        # Q1 to Q4 are then a questionnaire's.
        readings = {header: [one for one in found if one.period[0] not in "qQ"] for header, found in readings.items()}
    periods = defaultdict(set)
    for found in readings.values():
        for one in found:
            periods[measure_key(one.measure), one.moment.unit].add(one.period)
    return {
        header: max(found, key=lambda one: (len(periods[measure_key(one.measure), one.moment.unit]), not one.measure))
        for header, found in readings.items()
        if found
    }


def measure_key(measure: str) -> str:
    """Case and spacing do not make another measure."""
    return re.sub(r"[\s_.-]", "", measure).casefold()


def subject_of(title: str) -> str:
    """ "Jumlah Penduduk", of "Tabel 3.1 Jumlah Penduduk Menurut Kabupaten". Empty if the title has another form."""
    found = re.match(r"(?i)(?:tab(?:el|le) ?[\d.]+\W*)?(.{1,100}?)[\s_-]menurut[\s_-]", title)
    return found[1] if found else ""


def without_years(text: str) -> str:
    return _tidied(re.sub(_YEAR, "\0", SPAN_OF_YEARS.sub("\0", text)))


def _readings(header: str) -> Iterator[Dated]:
    """Years alone come first, so that "Miskin Maret 2022" beside "Miskin Maret 2023" is yearly."""
    searched = _BASE_YEAR.sub(lambda found: " " * len(found[0]), header)
    spans = list(SPAN_OF_YEARS.finditer(searched))
    if any(int(span[2]) != int(span[1]) + 1 for span in spans):
        return
    dates, whole, years, parts = (
        list(re.finditer(pattern, searched, re.IGNORECASE))[:_MOST_FOUND]
        for pattern in (_DATE, _YEAR_AND_PART, _YEAR, _PART)
    )
    # A school year, 2022/2023, is one period.
    years = spans or years
    choices: list[tuple[re.Match[str], ...]] = [
        (one,) for one in dates or [*reversed(years), *([] if spans else whole)]
    ]
    if not dates:
        choices += [(part, year) for part in parts for year in years]
    for found in choices or [(part,) for part in parts]:
        period = " ".join(one[0] for one in found)
        if moment := read_moment(period) or read_moment(period, month_first=True):
            rest = header
            for one in sorted(found, key=lambda one: -one.start()):
                rest = f"{rest[: one.start()]}\0{rest[one.end() :]}"
            yield Dated(_tidied(rest), period, moment)


def _tidied(rest: str) -> str:
    """What is left of a header, where NUL stands for each piece taken out."""
    rest = re.sub(r"\0[\W_]*\0", "\0", _ANNOUNCING.sub("", rest))
    pieces = re.sub(r"[(\[] ?\0 ?[)\]]", "\0", rest).split("\0")
    return " ".join(filter(None, (piece.strip(" _.,:;-–/") for piece in pieces)))
