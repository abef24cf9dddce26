"""TopoJSON: each of its objects is a layer, whose shapes are put together from shared arcs."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from gwdash.reading.attributes import records_table
from gwdash.reading.encoding import Encoding
from gwdash.reading.limits import MAX_UNPACKED_BYTES
from gwdash.reading.options import ReadOptions
from gwdash.reading.spatial.geojson import BAD_SHAPE, collected, crs_of, properties_of
from gwdash.reading.spatial.layer import with_shapes
from gwdash.reading.table import Table, Understood
from gwdash.texts import Message, UserError

# A border serves two regions, perhaps in each of many years. A small file could name one long arc without end.
_MOST_USES, _BYTES_A_POINT = 100, 32


def topojson_layers(content: bytes, encoding: Encoding, options: ReadOptions) -> dict[str, Callable[[], Table]]:
    try:
        document = json.loads(encoding.open(content).read(), strict=False)
    except json.JSONDecodeError as error:
        raise UserError(Message("reading.bad_json", row=error.lineno, position=error.colno)) from error
    return {name: partial(_layer, document, name, encoding, options) for name in document["objects"]}


def _layer(document: dict[str, Any], name: str, encoding: Encoding, options: ReadOptions) -> Table:
    layer = document["objects"][name]
    is_collection = layer.get("type") == "GeometryCollection" or "geometries" in layer
    features = layer["geometries"] if is_collection else [layer]
    table = records_table(list(map(properties_of, features)), Understood("TopoJSON", encoding=encoding.name), options)
    topology, shapes = _Topology(document), np.empty(len(features), dtype=object)
    shapes[:] = [topology.shape(feature) for feature in features]
    return with_shapes(table.noting(*encoding.notices), shapes, crs_of(document, shapes))


class _Topology:
    def __init__(self, document: dict[str, Any]) -> None:
        transform = document.get("transform") or {}
        self.scale, self.shift = np.array(transform.get("scale", (1, 1))), np.array(transform.get("translate", (0, 0)))
        arcs = (np.array([point[:2] for point in arc], dtype=float).reshape(-1, 2) for arc in document.get("arcs", ()))
        # With a transform, each position of an arc is a step from the one before.
        self.arcs = [self._placed(arc.cumsum(axis=0)) if transform else arc for arc in arcs]
        self.points_left = min(_MOST_USES * sum(map(len, self.arcs)), MAX_UNPACKED_BYTES // _BYTES_A_POINT)

    def shape(self, member: dict[str, Any]) -> Any:
        try:
            with np.errstate(invalid="ignore"):
                return self._built(member)
        except UserError:
            raise
        except BAD_SHAPE:
            return None

    def _built(self, member: dict[str, Any]) -> Any:
        match member.get("type"):
            case "Point":
                return shapely.Point(self._placed(member["coordinates"][:2]))
            case "MultiPoint":
                return shapely.MultiPoint(self._placed([point[:2] for point in member["coordinates"]]))
            case "LineString":
                return shapely.LineString(self._line(member["arcs"]))
            case "MultiLineString":
                return shapely.MultiLineString([self._line(line) for line in member["arcs"]])
            case "Polygon":
                return self._polygon(member["arcs"])
            case "MultiPolygon":
                return shapely.MultiPolygon([self._polygon(rings) for rings in member["arcs"]])
            case "GeometryCollection":
                return collected([self._built(part) for part in member["geometries"]])
        return None

    def _placed(self, positions: Any) -> NDArray[np.float64]:
        with np.errstate(invalid="ignore", over="ignore"):  # such a shape is named later, among the unusable
            return np.asarray(np.asarray(positions, dtype=float) * self.scale + self.shift)

    def _line(self, indices: list[int]) -> NDArray[np.float64]:
        """Arc ~i is arc i backwards. Each begins where the one before ends."""
        arcs = [self.arcs[index] if index >= 0 else self.arcs[~index][::-1] for index in indices]
        self.points_left -= sum(map(len, arcs))
        if self.points_left < 0:
            raise UserError(Message("reading.out_of_proportion", format="TopoJSON"))
        return np.vstack([arcs[0], *(arc[1:] for arc in arcs[1:])])

    def _polygon(self, rings: list[list[int]]) -> Any:
        """Simplifying can shrink an islet or a hole to a line, which is no reason to lose the region."""
        shell, *holes = map(self._line, rings)
        return (
            shapely.Polygon(shell, [hole for hole in holes if len(hole) > 3]) if len(shell) > 3 else shapely.Polygon()
        )
