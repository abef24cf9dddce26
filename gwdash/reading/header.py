"""Finding the header, which may be several rows under some titles, and making one name for each column."""

import re
from itertools import groupby

import numpy as np

from gwdash.reading.grid import Grid
from gwdash.reading.limits import LAYOUT_ROWS
from gwdash.reading.profile import Profile
from gwdash.reading.words import CAPTION, NOTE, PLACE_HEADER

MOST_HEADER_ROWS = 6


def find_header(profile: Profile) -> list[int]:
    """The positions of the header's rows: the fullest row of labels above the data, and those that belong to it."""
    candidates = _rows_of_labels(profile)
    if not candidates:
        return []
    rows = [_anchor(profile, candidates)]
    while len(rows) < MOST_HEADER_ROWS and _continues_below(profile, rows):
        rows.append(rows[-1] + 1)
    while len(rows) < MOST_HEADER_ROWS and _continues_above(profile, rows):
        rows.insert(0, rows[0] - 1)
    return rows


def column_names(grid: Grid, rows: list[int]) -> list[str]:
    """Join the header's cells downwards."""
    return [" ".join(part for part, _ in groupby(filter(None, parts))) for parts in column_labels(grid, rows)]


def column_labels(grid: Grid, rows: list[int]) -> list[tuple[str, ...]]:
    """Each column's cell in each of the header's rows. A label over several columns goes to each of them."""
    levels = [["" if cell == "-" else " ".join(cell.split()) for cell in grid.row(row)] for row in rows]
    spread = [list(level) for level in levels]
    for depth, row in enumerate(rows[:-1]):
        number = grid.row_numbers[row]
        merges = [merge for merge in grid.merges if merge.top == number and merge.right > merge.left >= 0]
        for merge in merges:
            for column in range(merge.left, min(merge.right + 1, len(grid.columns))):
                spread[depth][column] = levels[depth][merge.left]
        if not merges:
            _spread_right(spread, levels, depth)
    return list(zip(*spread, strict=True)) if rows else [()] * len(grid.columns)


def is_labels(profile: Profile, position: int) -> bool:
    """Whether a row has words, years or a plain count where the other rows have values."""
    if not profile.numeric.any():
        return bool(profile.filled[position])
    if profile.is_numbering(position):
        return False
    words, numbers = profile.words[position], profile.numbers[position]
    if words >= max(1, numbers) or profile.holds_years(position):
        return True
    values = profile.grid.row_values(position)[profile.numeric]
    counting = numbers >= 3 and (np.diff(values[np.isfinite(values)]) == 1).all()
    return bool(counting and (words or profile.name_column is not None))


def _rows_of_labels(profile: Profile) -> list[int]:
    rows = []
    first_core = profile.core.argmax()
    for position in range(min(len(profile.grid), LAYOUT_ROWS)):
        if is_labels(profile, position):
            if profile.filled[position] > 1 or profile.first_column[position] > first_core or profile.core.sum() == 1:
                rows.append(position)
        elif profile.full[position] and not profile.is_numbering(position) and not _is_detail(profile, position):
            # Where the headers are numbers, such as ages, the first is still a word such as "No" or "Kabupaten".
            named = profile.words[position] or PLACE_HEADER.fullmatch(profile.labels[position])
            return rows or ([position] if named else [])
    return rows


def _anchor(profile: Profile, candidates: list[int]) -> int:
    if not profile.numeric.any():
        widest = profile.filled[candidates].max()
        return next(row for row in candidates if profile.filled[row] >= widest - (widest > 2))
    proper = [row for row in candidates if not _is_detail(profile, row)] or candidates
    # A row with a few numbers is more likely data with stray text, unless there is nothing else.
    pure = [row for row in proper if not profile.numbers[row] or profile.holds_years(row)] or proper
    widths = profile.filled[pure] + [not profile.is_named(row) and profile.filled[row] > 1 for row in pure]
    widest = [row for row, width in zip(pure, widths, strict=True) if width == widths.max()]
    return next((row for row in reversed(widest) if profile.grid.after_blank[row]), widest[0])


def _is_detail(profile: Profile, position: int) -> bool:
    """A line such as "Source:, BPS" or "Table 4.1" above the table."""
    label = profile.labels[position]
    return bool(CAPTION.match(label) or (profile.filled[position] <= 2 and label.endswith(":")) or label[:2] == "# ")


def _continues_below(profile: Profile, rows: list[int]) -> bool:
    grid, below = profile.grid, rows[-1] + 1
    if below >= len(grid) - 1 or not profile.numeric.any() or not is_labels(profile, below):
        return False
    if profile.filled[below] == 1 and profile.first_column[below] == profile.core.argmax():
        return False
    if profile.name_column is not None and not profile.is_named(below):
        return not profile.numbers[below] or not _names_every_column(profile, rows) or profile.holds_years(below)
    if grid.after_blank[below]:
        return False
    if profile.labels[below].lower() in (
        profile.labels[rows[-1]].lower(),
        "satuan",
        "unit",
        "units",
    ) or not _names_every_column(profile, rows):
        return not profile.numbers[below] or profile.holds_years(below)
    # What is left is a translation or a row of units, or else a first row of data that has words for values.
    cells = [cell for cell, numeric in zip(grid.row(below), profile.numeric, strict=True) if numeric and cell]
    if profile.numbers[below] or any(re.match(r"[\d<>]", cell) for cell in cells):
        return False
    return len(set(cells)) > 1 or all(cell.startswith(("(", "%")) for cell in cells)


def _continues_above(profile: Profile, rows: list[int]) -> bool:
    grid, above = profile.grid, rows[0] - 1
    if above < 0 or not profile.filled[above] or _is_detail(profile, above):
        return False
    if grid.after_blank[rows[0]]:
        # Years alone are no header, so a blank row does not cut them off from theirs.
        return profile.holds_years(rows[0]) and not profile.is_named(rows[0]) and bool(profile.filled[above] > 1)
    first = profile.first_column[above]
    at_left = first == profile.core.argmax()
    if NOTE.match(profile.labels[above]) and at_left:
        return False
    if at_left and len(profile.labels[above].split()) >= 3 and grid.lengths[above] < grid.lengths[rows].max():
        # A title that its own commas have cut up.
        return False
    if profile.filled[above] == 1 and at_left:
        # A label in the corner, or else a title.
        return not grid.kinds[rows, first].any() and not _is_merged_across(grid, above) and len(rows) > 1
    if profile.filled[above] > 2 or not grid.kinds[rows][:, profile.core].any(axis=0).all():
        return True
    if not _names_every_column(profile, rows) or any(profile.holds_years(row) for row in rows):
        return True
    # The header can stand alone, so one or two cells above it count only if they head groups of columns.
    return not at_left and (profile.filled[above] == 2 or _is_merged_across(grid, above))


def _is_merged_across(grid: Grid, position: int) -> bool:
    return any(merge.top == grid.row_numbers[position] and merge.right > merge.left for merge in grid.merges)


def _names_every_column(profile: Profile, rows: list[int]) -> bool:
    """An index's column, on the far left, needs no name."""
    columns = np.flatnonzero(profile.numeric)
    all_names = column_names(profile.grid, rows)
    names = [all_names[column] for column in columns if all_names[column] or column > profile.core.argmax()]
    return all(names) and len(set(names)) == len(names)


def _spread_right(spread: list[list[str]], levels: list[list[str]], depth: int) -> None:
    """Where merges are not recorded, a label runs on over blanks that have something below, within its own group."""
    has_below = [any(cells) for cells in zip(*levels[depth + 1 :], strict=True)]
    for column in range(1, len(has_below)):
        same_group = all(level[column] == level[column - 1] for level in spread[:depth])
        if not spread[depth][column] and has_below[column] and has_below[column - 1] and same_group:
            spread[depth][column] = spread[depth][column - 1]
