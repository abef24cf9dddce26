"""A look over well-known binary before GEOS reads it: deeply nested collections would crash the whole process."""

import struct

_POINT, _LINE, _POLYGON, _LAST_COLLECTION = 1, 2, 3, 7
_DEEPEST = 4
_POINT_BYTES = 16


def is_plain(wkb: bytes) -> bool:
    """Whether this is exactly one little-endian, two-dimensional geometry, nested no deeper than real ones are."""
    try:
        return _skip_geometry(wkb, 0, 1) == len(wkb)
    except (struct.error, ValueError):
        return False


def _skip_geometry(wkb: bytes, at: int, depth: int) -> int:
    little_endian, kind = struct.unpack_from("<BI", wkb, at)
    if little_endian != 1 or not _POINT <= kind <= _LAST_COLLECTION or depth > _DEEPEST:
        raise ValueError("not a plain geometry")
    at += 5
    if kind == _POINT:
        return at + _POINT_BYTES
    if kind == _LINE:
        return _skip_points(wkb, at)
    parts, at = _count(wkb, at), at + 4
    for _ in range(parts):
        at = _skip_points(wkb, at) if kind == _POLYGON else _skip_geometry(wkb, at, depth + 1)
    return at


def _skip_points(wkb: bytes, at: int) -> int:
    return at + 4 + _POINT_BYTES * _count(wkb, at)


def _count(wkb: bytes, at: int) -> int:
    return int(struct.unpack_from("<I", wkb, at)[0])
