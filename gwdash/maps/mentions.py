"""Which places a crowded map names."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from gwdash.dataset import Dataset
from gwdash.maps.geometry import DisplayGeometry
from gwdash.maps.layer import Layer

DENSE, CROWDED = 60, 150
"""Places in sight. Above the first, many names find no room; above the second, only the key places are named."""
_MOST_MENTIONED = 24
_EXTREMES = 4
_APART = 0.05
"""Of the map's diagonal. The names of extremes that lie closer together would hide what they point at."""
_WORD = re.compile(r"\w+")


def mentioned_in(text: str, dataset: Dataset) -> tuple[str, ...]:
    """The places that a text names, in its order. A name that several places share points to none of them."""
    words = set(_WORD.findall(text))
    counts = Counter(dataset.places.names)
    names = [name for name, count in counts.items() if count == 1 and not name.isdigit()]
    likely = [name for name in names if (own := _WORD.findall(name)) and words.issuperset(own)]
    if not likely:
        return ()
    # The longest first, so that Bandung Barat is not also Bandung.
    pattern = "|".join(map(re.escape, sorted(likely, key=len, reverse=True)))
    return tuple(dict.fromkeys(re.findall(rf"(?<!\w)(?:{pattern})(?!\w)", text)))[:_MOST_MENTIONED]


def shape_names(dataset: Dataset, geometry: DisplayGeometry) -> list[str]:
    timeline = dataset.timeline
    names = [timeline.place_names[place] for place in timeline.places] if timeline else dataset.names
    name_of = dict(zip(geometry.shape_of.tolist(), dataset.areas or names, strict=True))
    return [name_of[shape] for shape in range(len(geometry.shapes))]


def mentioned_shapes(dataset: Dataset, geometry: DisplayGeometry, layer: Layer, rows: NDArray[np.int64]) -> list[int]:
    """Those in the text; or, failing any, the highest and the lowest of the `rows` on show."""
    if layer.mentioned:
        shape_of = {name: shape for shape, name in enumerate(shape_names(dataset, geometry))}
        return [shape_of[name] for name in layer.mentioned if name in shape_of]
    return extreme_shapes(geometry, layer, rows)


def extreme_shapes(geometry: DisplayGeometry, layer: Layer, rows: NDArray[np.int64]) -> list[int]:
    """On a graded map only among the clear places, since the others may be so by chance."""
    if layer.scale is None or layer.classing is None:
        return []
    is_ranked = layer.entry_of < len(layer.scale.bars[0][1])
    values = np.append(np.where(is_ranked, layer.classing.values, np.nan), np.nan)[rows]
    ranked = np.argsort(-values)[: np.count_nonzero(~np.isnan(values))].tolist()
    chosen, anchors = list(dict.fromkeys(ranked[:1] + ranked[-1:])), geometry.anchors
    least = _APART * np.linalg.norm(geometry.bounds[2:] - geometry.bounds[:2])
    for shape in ranked[:_EXTREMES] + ranked[: -_EXTREMES - 1 : -1]:
        if np.linalg.norm(anchors[chosen] - anchors[shape], axis=1).min() > least:
            chosen.append(shape)
    return chosen
