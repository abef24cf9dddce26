"""In a table of several periods, a place that is in doubt is asked about once."""

from collections import defaultdict
from dataclasses import replace
from statistics import median_low

import pandas as pd

from gwdash.regions.matching import Matching, Rows, Unmatched

_COLUMNS_TRIED = 12


def asked_once(matching: Matching, rows: Rows) -> Matching:
    """Rows of one name are one place if they are no more than a place usually has. Else a column may part them."""
    # The periods that were gathered from one row of the file share its number, and count once.
    is_first = ~pd.Index(rows.numbers).duplicated()
    usual = median_low(pd.Series(matching.positions[matching.matched & is_first]).value_counts().tolist() or [1])
    namesakes: dict[tuple[str, tuple[str, ...]], list[int]] = defaultdict(list)
    unmatched = []
    for one in matching.unmatched:
        if one.doubt == "repeated" and (usual > 1 or not is_first.all()):
            namesakes[one.name, one.suggestions] += one.rows
        else:
            unmatched.append(one)
    if not namesakes:
        return matching
    texts = rows.frame.select_dtypes(exclude="number").iloc[:, :_COLUMNS_TRIED].set_axis(rows.numbers)[is_first]
    for (name, suggestions), numbers in namesakes.items():
        places = _places(list(dict.fromkeys(numbers)), texts, usual)
        unmatched += [Unmatched(name, place, "repeated", suggestions) for place in places]
    return replace(matching, unmatched=tuple(sorted(unmatched, key=lambda one: one.rows[0])))


def _places(numbers: list[int], texts: pd.DataFrame, usual: int) -> list[tuple[int, ...]]:
    if len(numbers) <= usual:
        return [tuple(numbers)]
    theirs = texts[texts.index.isin(numbers)]
    for column in theirs:
        places = [tuple(group.index.tolist()) for _, group in theirs.groupby(column, dropna=False)]
        # A column of periods would split them too, but into as many parts as a place has rows.
        if len(places) < usual and all(usual / 2 < len(place) <= usual for place in places):
            return places
    return [(number,) for number in numbers]
