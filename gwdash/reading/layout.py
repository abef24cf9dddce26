"""From a grid to a table: the header, the rows of data, and the columns worth keeping."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gwdash.reading.blocks import fill_blocks, fill_groups
from gwdash.reading.cells import Cells, Kind, Positions, examine
from gwdash.reading.columns import make_table, unique_names
from gwdash.reading.grid import Grid
from gwdash.reading.header import column_names, find_header
from gwdash.reading.limits import LAYOUT_ROWS, check_shape
from gwdash.reading.options import ReadOptions, format_rows
from gwdash.reading.profile import Profile, make_profile
from gwdash.reading.rows import rows_to_set_aside
from gwdash.reading.table import SetAside, SetAsideReason, Table, Understood
from gwdash.reading.totals import find_totals
from gwdash.reading.turning import turn
from gwdash.reading.words import NOTE
from gwdash.texts import Message, Notice, UserError

_CELLS_QUOTED = 6
_CHARACTERS_QUOTED = 120


def tabulate(grid: Grid, understood: Understood, options: ReadOptions) -> Table:
    profile = make_profile(grid)
    header = find_header(profile) if options.header_rows is None else _chosen_header(grid, options.header_rows)
    names = column_names(grid, header)
    if options.places_across:
        turned, said = turn(profile, header, names)
        table = tabulate(turned, understood, replace(options, places_across=False, header_rows=(1, 1)))
        span = (int(grid.row_numbers[header[0]]), int(grid.row_numbers[header[-1]]))
        return replace(table, understood=replace(table.understood, header_rows=span), notices=(*said, *table.notices))
    grid, filled = fill_blocks(profile, max(header, default=-1) + 1, names, options.text_columns)
    profile = make_profile(grid) if filled else profile
    reasons = rows_to_set_aside(profile, header, names)
    title = next((profile.labels[row] for row, reason in reasons.items() if reason == "title"), "")
    reasons |= dict.fromkeys(grid.positions(options.drop_rows).tolist(), "dropped")
    totals = find_totals(profile, _remaining(grid, header, reasons), names, title)
    reasons |= {row: "total" if profile.filled[row] > 1 else "section" for row in totals.certain}
    kept = set(grid.positions(options.keep_rows).tolist())
    reasons = {row: reasons[row] for row in sorted(reasons) if row not in kept or reasons[row] == "dropped"}
    rows = _remaining(grid, header, reasons)
    if not rows.size:
        raise UserError(Message("reading.no_rows"))
    check_shape(len(rows), 1)

    notices = _header_notices(grid, header, options)
    if understood.separator and header:
        notices += _check_lengths(profile, header, rows, understood.separator)
    set_aside = _describe(grid, reasons)
    notices += set_aside_notices(set_aside)
    for row in sorted(set(totals.possible) - kept):
        message = Message("reading.maybe_total", row=int(grid.row_numbers[row]), text=_quote(grid, [row])[0])
        notices.append(Notice("warning", message))
    columns = _columns(profile, names, rows, notices)
    groups = fill_groups(columns, options.text_columns)
    columns |= groups
    if filled or groups:
        notices.append(Notice("info", Message("reading.filled_down", columns=[*filled, *groups])))
    sections = _sections(profile, reasons, rows)
    _add_section_column(columns, profile, rows, sections, notices)
    span = (int(grid.row_numbers[header[0]]), int(grid.row_numbers[header[-1]])) if header else (0, 0)
    table = make_table(columns, grid.row_numbers[rows], replace(understood, header_rows=span, title=title), options)
    return replace(table, sections=sections, set_aside=set_aside, notices=(*notices, *table.notices))


def set_aside_notices(set_aside: tuple[SetAside, ...]) -> list[Notice]:
    groups = defaultdict(list)
    for row in set_aside:
        groups[row.reason].append(row)
    return [
        Notice(
            "warning" if reason == "other_table" else "info",
            Message(
                "reading.set_aside",
                reason=rows[0].why,
                rows=format_rows(row.row for row in rows).split(", "),
                texts=[Message("reading.quoted", text=row.text) for row in rows[:3]],
                count=len(rows),
            ),
        )
        for reason, rows in groups.items()
    ]


def _chosen_header(grid: Grid, span: tuple[int, int]) -> list[int]:
    rows = np.flatnonzero((grid.row_numbers >= span[0]) & (grid.row_numbers <= span[1]))
    if span[1] and not 0 < len(rows) <= LAYOUT_ROWS:
        raise UserError(Message("reading.bad_header_rows", first=span[0], last=span[1]))
    return list(rows.tolist())


def _remaining(grid: Grid, header: list[int], reasons: dict[int, SetAsideReason]) -> Positions:
    remaining = np.ones(len(grid), dtype=bool)
    remaining[[*header, *reasons]] = False
    return np.flatnonzero(remaining)


def _header_notices(grid: Grid, header: list[int], options: ReadOptions) -> list[Notice]:
    if options.header_rows is not None or len(header) == 1:
        return []
    if not header:
        return [Notice("warning", Message("reading.no_header"))]
    first, last = grid.row_numbers[[header[0], header[-1]]].tolist()
    return [Notice("info", Message("reading.header_joined", first=first, last=last))]


def _check_lengths(profile: Profile, header: list[int], rows: Positions, separator: str) -> list[Notice]:
    """A separator too many or too few moves a row's values into the wrong columns."""
    grid = profile.grid
    expected = int(grid.lengths[header].max())
    beyond = grid.kinds[:, expected:][rows]
    too_long = (beyond != Kind.EMPTY).any(axis=1)
    # A remark after the last column does no harm if all before it is in place.
    last_is_number = expected <= len(grid.columns) and profile.numeric[expected - 1]
    remark = last_is_number & (beyond <= Kind.TEXT).all(axis=1) & (profile.words[rows] == 0)
    if (too_long & ~remark).any():
        shifted = rows[too_long & ~remark]
        numbers = grid.row_numbers[shifted].tolist()
        raise UserError(
            Message("reading.long_rows", rows=numbers, expected=expected, text=_quote(grid, shifted[:1])[0])
        )
    named = int(np.flatnonzero(grid.kinds[header].any(axis=0)).max(initial=0)) + 1
    short = grid.row_numbers[rows[grid.lengths[rows] < named]].tolist()
    if separator == " " and len(short) == len(rows):
        raise UserError(Message("reading.spaced_header", expected=named, found=int(grid.lengths[rows].max())))
    return [Notice("warning", Message("reading.short_rows", rows=short, expected=named))] if short else []


def _quote(grid: Grid, rows: Positions | list[int]) -> list[str]:
    """The first few cells of each row."""
    positions = np.asarray(rows, dtype=np.intp)
    present = grid.kinds[positions] != Kind.EMPTY
    quoted: list[list[str]] = [[] for _ in positions]
    counts = np.zeros(len(positions), dtype=np.intp)
    for column in np.flatnonzero(present.any(axis=0)):
        wanted = np.flatnonzero(present[:, column] & (counts < _CELLS_QUOTED))
        counts[wanted] += 1
        for index, text in zip(wanted, grid.columns[column].texts(positions[wanted]), strict=True):
            quoted[index].append(text)
    return [" | ".join(cells)[:_CHARACTERS_QUOTED] for cells in quoted]


def _describe(grid: Grid, reasons: dict[int, SetAsideReason]) -> tuple[SetAside, ...]:
    texts = _quote(grid, list(reasons))
    return tuple(
        SetAside(int(grid.row_numbers[row]), reason, text)
        for (row, reason), text in zip(reasons.items(), texts, strict=True)
    )


def _columns(profile: Profile, names: list[str], rows: Positions, notices: list[Notice]) -> dict[str, Cells]:
    """Without spacers, notes beside the table, empty namesakes, and columns printed again on a second page."""
    grid = profile.grid
    last_named = max((index for index, name in enumerate(names) if name and profile.core[index]), default=len(names))
    kept: list[tuple[str, Cells]] = []
    by_name: dict[str, list[Cells]] = defaultdict(list)
    beside, repeated, empty = [], [], []
    with_values = {name for index, name in enumerate(names) if grid.kinds[rows, index].any()}
    for index, name in enumerate(names):
        cells = _with_merged_labels(grid, index, rows)
        count = np.count_nonzero(cells.kinds)
        if not count and not (name and (grid.kinds[: rows[0], index] != Kind.EMPTY).any()):
            continue
        a_note = not name or (not profile.core[index] and (NOTE.match(name) or name.endswith(":")))
        if a_note and index > last_named and 2 * count < len(rows):
            beside += [name] if name else cells.texts(np.flatnonzero(cells.kinds)[:1])
        elif not count and name in with_values:
            empty.append(name)
        elif name and any(cells.text.equals(earlier.text) for earlier in by_name[name]):
            repeated.append(name)
        else:
            counts_rows = not kept and len(rows) > 1 and (np.diff(cells.values) == 1).all() and any(names)
            kept.append((name or ("No" if counts_rows else f"V{len(kept) + 1}"), cells))
            by_name[name].append(cells)
    unique = unique_names([name for name, _ in kept])
    renamed = [new for new, (old, _) in zip(unique, kept, strict=True) if new != old]
    for key, listed in (("beside", beside), ("repeated_columns", repeated), ("renamed_columns", renamed)):
        if listed:
            notices.append(Notice("info", Message(f"reading.{key}", columns=listed)))
    if empty:
        notices.append(Notice("info", Message("across.empty_namesake", columns=empty)))
    place = "" if profile.name_column is None else names[profile.name_column]
    if len(by_name[place]) > 1 and place:
        notices.append(Notice("warning", Message("reading.side_by_side", column=place)))
    if len(kept) == 1:
        notices.append(Notice("warning", Message("reading.one_column")))
    return {name: cells for name, (_, cells) in zip(unique, kept, strict=True)}


def _with_merged_labels(grid: Grid, column: int, rows: Positions) -> Cells:
    """A province or a year merged down over several rows belongs to each. A merged value would be counted twice."""
    cells = grid.columns[column]
    merges = [merge for merge in grid.merges if merge.left == column and merge.bottom > merge.top]
    if not merges and len(rows) == rows[-1] - rows[0] + 1:
        span = slice(rows[0], rows[-1] + 1)
        return Cells(cells.text[span], cells.kinds[span], cells.values[span])
    source = np.arange(len(grid))
    for merge in merges:
        top, end = np.searchsorted(grid.row_numbers, [merge.top, merge.bottom + 1])
        if rows[0] <= top < end and (cells.kinds[top] == Kind.TEXT or 1900 <= cells.values[top] <= 2100):
            source[top:end] = top
    return cells.take(source[rows])


def _sections(profile: Profile, reasons: dict[int, SetAsideReason], rows: Positions) -> tuple[str, ...]:
    starts = [row for row, reason in reasons.items() if reason == "section"]
    if not starts:
        return ()
    # Where tables are stacked, the first one's heading stands above the header.
    titles = [row for row, reason in reasons.items() if reason == "title"]
    first = profile.labels[titles[-1]] if titles and "repeated_header" in reasons.values() else ""
    labels = [first, *(quoted.rpartition(" | ")[2] for quoted in _quote(profile.grid, starts))]
    return tuple(labels[index] for index in np.searchsorted(starts, rows))


def _add_section_column(
    columns: dict[str, Cells], profile: Profile, rows: Positions, sections: tuple[str, ...], notices: list[Notice]
) -> None:
    """Where names recur, only their section tells the rows apart, so it becomes a column."""
    if not sections or profile.name_column is None:
        return
    if len(profile.grid.columns[profile.name_column].text.take(rows).unique()) == len(rows):
        return
    years = [re.search(r"\b(?:19|20)\d\d\b", section) for section in sections]
    name = unique_names([*columns, "Tahun" if all(years) else "Bagian"])[-1]
    labels = [year[0] for year in years if year] if all(years) else sections
    columns[name] = examine(pa.array(labels, pa.string()))
    notices.append(Notice("info", Message("reading.section_column", column=name)))
