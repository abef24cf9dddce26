"""A layer for a printer that has only black ink. What colour told apart, tone and pattern now do."""

from dataclasses import replace

import numpy as np

from gwdash.maps import colours
from gwdash.maps.layer import Entry, Layer, Pattern

_RAMP = ("#f0f0f0", "#2b2b2b")
_SIGNED_RAMP = ("#c4c4c4", "#303030")
_TONES = 4
_PATTERNS: tuple[Pattern, ...] = ("solid", "striped", "upright", "slanted", "squared")
_VEILS = {1: (0.0,), 2: (0.0, 0.88), 3: (0.0, 0.0, 0.88)}


def in_greys(layer: Layer) -> Layer:
    """Darker is higher. Where a map has both signs, darker is further from zero, and below zero is striped."""
    entries, classed = list(layer.entries), 0
    if scale := layer.scale:
        middles = np.add(scale.breaks[:-1], scale.breaks[1:])
        depths, ramp = np.linspace(0, 1, len(middles)), _RAMP
        if scale.signed:
            below = int((middles < 0).sum())
            steps = np.r_[np.arange(below)[::-1], np.arange(len(middles) - below)]
            depths, ramp = steps / max(steps.max(), 1), _SIGNED_RAMP
        for (_, bar), veil in zip(scale.bars, _VEILS[len(scale.bars)], strict=True):
            for index, tone, middle in zip(bar, colours.along(ramp, depths), middles, strict=True):
                pattern: Pattern = "striped" if scale.signed and middle < 0 else "solid"
                entries[index] = replace(entries[index], colour=colours.muted(tone, veil, "#ffffff"), pattern=pattern)
                classed += 1
    listed = sorted(layer.swatches, key=lambda index: -colours.lightness(entries[index].colour))
    painted = [index for index in listed if not _keeps_look(entries[index])]
    tones = colours.along(("#c8c8c8" if len(painted) < len(listed) else _RAMP[0], "#404040"), _depths(len(painted)))
    is_signed = all(entries[index].colour in (*colours.NEGATIVE, *colours.POSITIVE) for index in painted)
    for order, index in enumerate(painted):
        if is_signed:  # as hot and cold spots are
            tone = colours.muted(colours.grey(entries[index].colour), 0.15, "#000000")
            pattern = "striped" if entries[index].colour in colours.NEGATIVE else entries[index].pattern
            entries[index] = replace(entries[index], colour=tone, pattern=pattern)
            continue
        pattern = _PATTERNS[order % len(_PATTERNS)] if len(painted) > _TONES else entries[index].pattern
        entries[index] = replace(entries[index], colour=tones[order], pattern="upright" if classed else pattern)
    for index in set(listed) - set(painted):
        pattern = "crossed" if entries[index].colour == colours.GREY else entries[index].pattern
        entries[index] = replace(entries[index], colour="#ffffff", pattern=pattern)
    return replace(layer, entries=tuple(entries))


def _keeps_look(entry: Entry) -> bool:
    """What stands for nothing is white."""
    return entry.blank or entry.colour in (colours.NOTHING, "#ffffff")


def _depths(count: int) -> list[float]:
    return list(np.linspace(0, 1, count)) if count > 1 else [0.5] * count
