"""Cuts the places into tasks, and a task into batches that fit in memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gwcore._estimation.problem import Model
from gwcore._numerics.arrays import Floats, Integers
from gwcore._spatial.bandwidths import Bandwidth, Distance, PerLocation, rank_shares
from gwcore._spatial.neighbourhoods import TILE_TARGETS, Cluster, Places, Tile

BATCH_ELEMENTS = 1_000_000
"""Weights held at once by one thread."""
_TASK_ELEMENTS = 4_000_000
_TASK_TILES = 16
_KEPT_DISTANCES = 2_600_000
"""So few are measured once for a whole search: 1,600 rows, in 21 MB."""


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some clusters of places, end to end: one task's share."""

    positions: Integers
    """Among all the places."""
    places: Places
    clusters: list[Cluster]

    def batches(self, model: Model, bandwidths: Sequence[Bandwidth], copies: int = 1) -> Iterator[list[Tile]]:
        """Its tiles in order, a few at a time. Their `targets` are positions in the chunk."""
        batch: list[Tile] = []
        elements = stop = 0
        for cluster in self.clusters:
            start, stop = stop, stop + len(cluster.places)
            for tile in model.space.tiles_of(np.arange(start, stop), cluster, model.kernel, bandwidths):
                batch.append(tile)
                elements += tile.squared.size * copies
                if elements >= BATCH_ELEMENTS:
                    yield batch
                    batch, elements = [], 0
        if batch:
            yield batch


def gather(chunks: Sequence[Chunk], parts: Iterable[Floats]) -> Floats:
    """One array from each chunk, the places last, joined in the order of the places."""
    order = np.argsort(np.concatenate([chunk.positions for chunk in chunks]))
    return np.concatenate(list(parts), axis=-1).take(order, axis=-1)


class Layout:
    """The places in compact clusters."""

    def __init__(self, model: Model, places: Places | None = None) -> None:
        self.model = model
        self.places = model.space.places() if places is None else places
        self._members = model.space.grouped(self.places)
        keep = len(self.places) * model.space.units <= _KEPT_DISTANCES
        self.clusters = [Cluster(self.places[members], keep) for members in self._members]

    def chunks(self, bandwidths: Sequence[Bandwidth]) -> list[Chunk]:
        """Small enough to show progress and to stop soon, and enough of them to share out."""
        elements = TILE_TARGETS * sum(self.reach(bandwidth) for bandwidth in bandwidths)
        most = int(np.clip(_TASK_ELEMENTS // elements, 1, _TASK_TILES))
        count = -(-len(self.clusters) // most)
        if count > 1:
            count = min(count + count % 2, len(self.clusters))
        edges = np.linspace(0, len(self.clusters), count + 1).round().astype(int)
        return [self._chunk(slice(start, stop)) for start, stop in pairwise(edges)]

    def _chunk(self, part: slice) -> Chunk:
        positions = np.concatenate(self._members[part])
        return Chunk(positions, self.places[positions], self.clusters[part])

    def reach(self, bandwidth: Bandwidth) -> float:
        """Roughly how many rows a tile will reach."""
        space = self.model.space
        rows = float(len(space))
        if shares := rank_shares(bandwidth, space.units):
            rows *= shares[-1][0] / space.units
        elif isinstance(bandwidth, Distance | PerLocation):
            radius = bandwidth.h if isinstance(bandwidth, Distance) else bandwidth.distances
            rows *= float(np.square(np.minimum(radius, space.diameter / 3) * 3 / space.diameter).mean())
        return min(2 * rows * self.model.kernel.reach**2 + 2 * TILE_TARGETS, len(space))
