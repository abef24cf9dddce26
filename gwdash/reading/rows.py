"""Telling the rows of data from those among and below them: sections, repeated headers, notes, a second table."""

import re

import numpy as np

from gwdash.reading.cells import Kind, Mask, matching
from gwdash.reading.header import is_labels
from gwdash.reading.profile import Profile
from gwdash.reading.table import SetAsideReason
from gwdash.reading.words import CODE_HEADER, KIND_OF_REGION, NOTE, SECTION, SERIAL_HEADER

_SOURCE_LINE = r"(?i)^(?:sumber|source|catatan|notes?|keterangan)[a-z /]*:"
_RULE = re.compile(r"[-=:_+ ]+")
_LONGEST_NAME_WORDS = 6


def rows_to_set_aside(profile: Profile, header: list[int], names: list[str]) -> dict[int, SetAsideReason]:
    """By position. A row that may be a place with no values is kept: a gap is seen, a lost row is not."""
    grid = profile.grid
    start = header[-1] + 1 if header else int((profile.filled > 1).argmax())
    reasons: dict[int, SetAsideReason] = dict.fromkeys(range(header[0] if header else start), "title")
    source_lines = matching(grid.columns[int(profile.core.argmax())].text, _SOURCE_LINE)
    data = profile.full & ~source_lines & (np.arange(len(grid)) >= start)
    last_data = int(np.flatnonzero(data)[-1]) if data.any() else len(grid)
    judge = _Judge(profile, header, names, data)
    broken = in_notes = False
    previous = -1
    for position in _doubtful_rows(profile, header, data, start):
        broken = grid.after_blank[position] or (broken and previous == position - 1 and previous in reasons)
        # Tables stacked with no blank row between them begin with the same label as the first.
        broken |= profile.labels[position] in judge.header_labels
        reason = "note" if source_lines[position] else judge.among_data(position)
        if position > last_data and reason in (None, "section"):
            reason = "note" if in_notes or judge.is_footer(position, broken) else reason
        elif reason is None and broken and position < last_data and judge.starts_another_table(position):
            return reasons | dict.fromkeys(range(position, len(grid)), "other_table")
        if reason:
            reasons[position] = reason
        in_notes |= position > last_data and reason == "note" and bool(profile.filled[position])
        previous = position
    return reasons


def _doubtful_rows(profile: Profile, header: list[int], data: Mask, start: int) -> list[int]:
    """Plain rows of data are passed over all at once."""
    doubtful = ~data | (profile.words > 0) | (profile.numbers == 0)
    suspect_labels = {"(1)", "[1]"} | {profile.labels[row] for row in header}
    doubtful |= np.fromiter((label in suspect_labels for label in profile.labels), bool)
    if profile.name_column is not None:
        doubtful |= profile.grid.kinds[:, profile.name_column] != Kind.TEXT
    doubtful |= profile.grid.after_blank
    return list((np.flatnonzero(doubtful[start:]) + start).tolist())


def _is_sentence(label: str) -> bool:
    return len(re.findall(r"\w\w+", label)) > _LONGEST_NAME_WORDS


def _loosely(cells: list[str]) -> list[str]:
    return ["".join(cell.split()).casefold() for cell in cells]


class _Judge:
    def __init__(self, profile: Profile, header: list[int], names: list[str], data: Mask) -> None:
        self.profile = profile
        self.single_column = profile.core.sum() == 1
        self.header_rows = [_loosely(profile.core_row(row)) for row in header]
        self.header_labels = {profile.labels[row] for row in header}
        grid = profile.grid
        naming = ~profile.numeric | [bool(SERIAL_HEADER.fullmatch(name) or CODE_HEADER.search(name)) for name in names]
        always_filled = (grid.kinds[data] != Kind.EMPTY).sum(axis=0) >= 0.9 * max(1, data.sum())
        self.identifying = profile.core & naming & always_filled
        self.merged_across = {merge.top for merge in grid.merges if merge.right > merge.left}
        sample = np.flatnonzero(data)[:200]
        self.first_rows = slice(sample[0], sample[-1]) if sample.size else slice(0)
        place_names = [] if profile.name_column is None else grid.columns[profile.name_column].texts(sample)
        self.names_in_capitals = not place_names or any(name.isupper() for name in place_names)
        self.first_words = {name.partition(" ")[0].lower() for name in place_names if " " in name}

    def among_data(self, position: int) -> SetAsideReason | None:
        profile, label = self.profile, self.profile.labels[position]
        if not profile.filled[position]:
            return "note"
        if label in self.header_labels and _loosely(profile.core_row(position)) in self.header_rows:
            return "repeated_header"
        if profile.is_numbering(position):
            return "numbering"
        if _RULE.fullmatch(label) and _RULE.fullmatch("".join(profile.core_row(position))):
            return "note"
        if KIND_OF_REGION.fullmatch(label) and not profile.numbers[position] and self._is_valueless(position):
            return "section"
        if profile.filled[position] > 1 + (len(label) <= 4) or self.single_column or profile.numbers[position]:
            return None
        if profile.filled[position] == 2:
            return "section" if self._is_lettered(position) else None
        if NOTE.match(label) and " " in label:
            return "note"
        return "section" if self._is_section(position) else None

    def is_footer(self, position: int, after_blank: bool) -> bool:
        """For a row below the last full one."""
        profile, label = self.profile, self.profile.labels[position]
        if profile.numbers[position] and (profile.is_named(position) or profile.name_column is None):
            return False
        if not after_blank and (profile.numbers[position] > 1 or self._continues_a_block(position)):
            return False
        return after_blank or _is_sentence(label) or bool(NOTE.match(label)) or not profile.is_named(position)

    def starts_another_table(self, position: int) -> bool:
        profile = self.profile
        if not profile.numeric.any() or not is_labels(profile, position):
            return False
        if profile.numbers[position]:
            return profile.holds_years(position) and (profile.numbers[position] > 1 or not profile.is_named(position))
        return bool(profile.filled[position] > 1)

    def _continues_a_block(self, position: int) -> bool:
        """Where a group's name is written once, its other rows lack it, below the last such name as above it."""
        profile = self.profile
        if not 0 < profile.numbers[position] < profile.filled[position] or _is_sentence(profile.labels[position]):
            return False
        present = profile.grid.kinds[self.first_rows] != Kind.EMPTY
        return bool((present == (profile.grid.kinds[position] != Kind.EMPTY)).all(axis=1).any())

    def _is_valueless(self, position: int) -> bool:
        return bool((self.profile.grid.kinds[position, self.profile.core] == Kind.TEXT).sum() == 1)

    def _is_lettered(self, position: int) -> bool:
        """A name with "A" or "II" before it, where the other rows have their number."""
        profile, column = self.profile, self.profile.first_column[position]
        return bool(profile.numeric[column] and self.identifying[column] and profile.is_named(position))

    def _is_section(self, position: int) -> bool:
        profile, label = self.profile, self.profile.labels[position]
        lacks_identity = (profile.grid.kinds[position, self.identifying] == Kind.EMPTY).any()
        # "Provinsi Papua Selatan" among other provinces is one that has no values yet.
        like_the_rest = label.lower().startswith("prov") and label.partition(" ")[0].lower() in self.first_words
        return bool(
            (SECTION.fullmatch(label) and not like_the_rest)
            or _is_sentence(label)
            or (position + 1 < len(profile.grid) and profile.labels[position + 1] in self.header_labels)
            or lacks_identity
            or profile.grid.row_numbers[position] in self.merged_across
            or (label.isupper() and not self.names_in_capitals)
        )
