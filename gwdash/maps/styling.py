"""A layer as the analyst chose to show it. Every map that reaches an export passes through `styled`."""

from dataclasses import replace

import numpy as np

from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.map_style import MapStyle
from gwdash.arrays import Floats
from gwdash.maps import colours
from gwdash.maps.breaks import is_constant
from gwdash.maps.builders import classed
from gwdash.maps.classes import chosen_breaks, typed_breaks
from gwdash.maps.layer import Classing, Layer


def styled(layer: Layer, labels: Labels, key: str) -> Layer:
    """With the choices kept under `key`. A layer that has been styled stays as it is."""
    if layer.key:
        return layer
    style = labels.maps.get(key, MapStyle())
    layer = replace(layer, key=key, title=style.title or layer.title, names=style.names)
    if layer.classing is None or (style.classes, style.palette) == ("auto", "auto"):
        return layer
    return _reclassed(layer, layer.classing, style)


def _reclassed(layer: Layer, classing: Classing, style: MapStyle) -> Layer:
    """Entries after the classes, such as "no fit", keep their places."""
    if classing.below is None:
        classing = replace(classing, ramp=colours.RAMPS.get(style.palette, classing.ramp))
    elif style.palette in colours.SIGNED_RAMPS:
        below, above = colours.SIGNED_RAMPS[style.palette]
        classing = replace(classing, ramp=above, below=below)
    breaks = _breaks(classing, style)
    anew = classed(layer.title, classing, breaks, open_ended=breaks is not None and style.classes == "typed")
    before, after = classing.entry_count, len(anew.entries)
    return replace(
        layer,
        entries=(*anew.entries, *layer.entries[before:]),
        entry_of=np.where(layer.entry_of < before, anew.entry_of, layer.entry_of - before + after),
        scale=anew.scale,
        classing=anew.classing,
    )


def _breaks(classing: Classing, style: MapStyle) -> Floats | None:
    finite, pinned = classing.values[np.isfinite(classing.values)], classing.target
    is_typed = style.classes == "typed" and len(style.breaks) > 0
    spanned = np.r_[finite, style.breaks if is_typed else ()]
    if classing.below is not None and (spanned < 0).any() and (spanned >= 0).any():
        pinned = 0.0
    if is_typed:
        return typed_breaks(finite, style.breaks, pinned)
    if style.classes in ("auto", "typed") or not len(finite) or is_constant(finite):
        return None
    return chosen_breaks(finite, style, pinned)
