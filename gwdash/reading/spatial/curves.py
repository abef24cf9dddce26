"""Curved types of well-known binary, such as MultiSurface, which conversions from ArcGIS give and shapely refuses."""

import io
import struct
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.errors import ShapelyError

_POINT, _LINE, _POLYGON, _COLLECTION, _ARCS, _COMPOUND, _CURVE_POLYGON, _MULTI_SURFACE = 1, 2, 3, 7, 8, 9, 10, 12
_ARC_STEP = np.radians(4)


def straightened(wkb: bytes) -> bytes | None:
    """The same shape in plain types, with arcs as short chords. None if it is damaged."""
    try:
        if not _COLLECTION <= _header(io.BytesIO(wkb[:5]))[1] <= _MULTI_SURFACE:
            return wkb
        with np.errstate(all="ignore"):
            return bytes(_shape(io.BytesIO(wkb)).wkb)
    except (struct.error, ValueError, IndexError, RecursionError, ShapelyError):
        return None


def _header(stream: io.BytesIO) -> tuple[str, int, int]:
    """The byte order, the type, and how many numbers make a position."""
    order = "<" if stream.read(1) == b"\x01" else ">"
    (code,) = struct.unpack(f"{order}I", stream.read(4))
    extras, kind = divmod(code & 0xFFFF, 1000)
    return order, kind, 2 + (extras + 1) // 2 + (code >> 30).bit_count()


def _shape(stream: io.BytesIO) -> Any:
    order, kind, width = _header(stream)

    def count() -> int:
        return int(struct.unpack(f"{order}I", stream.read(4))[0])

    def points(number: int) -> NDArray[np.float64]:
        return np.frombuffer(stream.read(8 * width * number), f"{order}f8").reshape(number, width)[:, :2].astype(float)

    if kind == _POINT:
        return shapely.Point(points(1)[0])
    if kind in (_LINE, _ARCS):
        line = points(count())
        arcs = (_arc(*line[start : start + 3]) for start in range(0, len(line) - 2, 2))
        return shapely.LineString(np.vstack([line[:1], *arcs]) if kind == _ARCS else line)
    if kind in (_POLYGON, _CURVE_POLYGON):
        rings = [
            points(count()) if kind == _POLYGON else shapely.get_coordinates(_shape(stream)) for _ in range(count())
        ]
        return shapely.Polygon(rings[0], rings[1:]) if rings else shapely.Polygon()
    parts = [_shape(stream) for _ in range(count())]
    if kind == _COMPOUND:
        return shapely.LineString(shapely.get_coordinates(parts))
    are_areas = all(isinstance(part, shapely.Polygon) for part in parts)
    return shapely.MultiPolygon(parts) if are_areas and kind != _COLLECTION else shapely.GeometryCollection(parts)


def _arc(start: NDArray[np.float64], middle: NDArray[np.float64], end: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points after `start` on the circle through all three. Equal ends mean the whole circle, `middle` opposite."""
    via, to = complex(*(middle - start)), complex(*(end - start))
    turn = (via.conjugate() * to).imag
    if not via or (to and not abs(turn) > 1e-9 * abs(via) * abs(to)):
        return np.array([middle, end])
    centre = (abs(via) ** 2 * to - abs(to) ** 2 * via) / (2j * turn) if to else via / 2
    sweep = np.angle((to - centre) / -centre) % (2 * np.pi) - 2 * np.pi * (turn < 0) if to else 2 * np.pi
    between = centre - centre * np.exp(1j * np.linspace(0, sweep, int(abs(sweep) / _ARC_STEP) + 3)[1:-1])
    return np.vstack([start + np.column_stack([between.real, between.imag]), end])
