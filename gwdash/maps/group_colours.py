"""A colour for each significance group that stays the same at every alpha and correction."""

from collections import Counter
from dataclasses import replace
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

import gwcore
from gwdash.analysis.report.describe import group_predictors
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.estimates import LocalEstimates
from gwdash.analysis.results.groups import find_groups
from gwdash.analysis.spec.design import Part
from gwdash.analysis.spec.settings import CLASSICAL_CORRECTIONS
from gwdash.maps import colours
from gwdash.maps.builders import category_entry
from gwdash.maps.layer import Entry
from gwdash.texts import Message

Numbers = tuple[int, ...]

# Levels of alpha, and how much a group seen at each counts towards getting a plain colour of its own.
_ALPHAS = {0.05: 8.0, 0.10: 6.0, 0.01: 2.0, 0.001: 0.2, 0.025: 0.5, 0.075: 0.2, 0.15: 0.5, 0.20: 0.5}
_STYLES = 2 * len(colours.CATEGORIES)
_SAMPLE = 2_000

_kept: WeakKeyDictionary[LocalEstimates, dict[tuple[Part, bool], dict[Numbers, int]]] = WeakKeyDictionary()


def group_entries(analysis: Analysis, part: Part = "main") -> tuple[Entry, ...]:
    """One for each of ``analysis.groups(part)``."""
    known, key = _kept.setdefault(analysis.local, {}), (part, analysis.placebo is not None)
    if key not in known:
        known[key] = _assign(_groupings(analysis, part))
    styles = known[key]
    entries = []
    for group in analysis.groups(part):
        predictors = group_predictors(analysis, group)
        labels = tuple(
            Message(
                "period.group" if period.label else "maps.group",
                predictors=predictors,
                places=analysis.count_places(group.members, period),
                period=period.label,
            )
            for period in analysis.dataset.places.periods
        )
        label = labels[analysis.latest_period.index]
        unforeseen = _STYLES - 1 - sum(2**number for number in group.numbers) % 7
        entry = category_entry(styles.get(group.numbers, unforeseen), label, group.label)
        entry = entry if group.numbers else Entry(label, colours.NOTHING, mark=group.label)
        entries.append(replace(entry, by_period=labels) if len(labels) > 1 else entry)
    return tuple(entries)


def _groupings(analysis: Analysis, part: Part) -> list[dict[Numbers, float]]:
    """The groups under each usual rule, with their importance. Nothing here depends on the rule now in force."""
    local = analysis.local
    sample = slice(None, None, 1 + len(analysis.design) // _SAMPLE)
    p_values, has_fit, numbers = local.p_values[sample], local.has_fit[sample], analysis.design.numbers(part)
    marked = [
        (alpha, gwcore.significant(p_values, alpha, correction, local.term_parameters))
        for alpha, correction in product(_ALPHAS, CLASSICAL_CORRECTIONS)
    ]
    if analysis.placebo:
        marked += [(alpha, analysis.placebo.p_map[sample] <= alpha) for alpha in _ALPHAS]
    groupings = []
    for alpha, significant in marked:
        groups = find_groups(significant, has_fit, numbers)
        groupings.append({g.numbers: _ALPHAS[alpha] * np.sqrt(len(g.members)) for g in groups if g.numbers})
    return groupings


def _assign(groupings: list[dict[Numbers, float]]) -> dict[Numbers, int]:
    """The most important group first. Each takes the style least in use on the maps where it appears.

    A colour goes to a second group only when all are taken, and dots only when the two would be seen together.
    """
    importance: Counter[Numbers] = Counter()
    for grouping in groupings:
        importance.update(grouping)
    in_use = np.zeros((len(groupings), _STYLES))
    dotted = np.arange(_STYLES) >= len(colours.CATEGORIES)
    styles = {}
    for numbers in sorted(importance, key=lambda numbers: (-importance[numbers], numbers)):
        presence = np.array([grouping.get(numbers, 0.0) for grouping in groupings])
        styles[numbers] = int(np.lexsort((in_use.sum(axis=0), dotted, presence @ in_use))[0])
        in_use[:, styles[numbers]] += presence
    return styles
