"""The program that reads an unpacked R data file. It imports nothing of gwdash.

The file is parsed into a tree, from which only vectors are taken. Functions, promises and environments stay inert.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from rdata.parser import CharFlags, parse_data

RColumn = dict[str, Any]
_SF_TYPES = {name.upper(): name for kind in ("Point", "LineString", "Polygon") for name in (kind, f"Multi{kind}")}
_SF_TYPES["GEOMETRYCOLLECTION"] = "GeometryCollection"


def _kind(node: Any) -> str:
    return "" if node is None else str(node.info.type.name)


def _text(node: Any) -> str | None:
    node = node.referenced_object or node
    if _kind(node) == "SYM":
        return _text(node.value)
    if node.value is None:
        return None
    try:
        return str(node.value.decode("cp1252" if node.info.gp & CharFlags.LATIN1 else "utf-8"))
    except UnicodeDecodeError:
        return str(node.value.decode("cp1252", "replace"))


def _pairs(node: Any) -> dict[str, Any]:
    """A workspace's objects, or an object's attributes, by name."""
    found = {}
    while _kind(node) == "LIST":
        found[(node.tag and _text(node.tag)) or ""], node = node.value
    return found


def _vector(node: Any) -> list[Any] | None:
    if _kind(node) == "STR":
        return [_text(cell) for cell in node.value]
    if _kind(node) not in ("INT", "REAL", "LGL"):
        return None
    numbers = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan).ravel(order="F")
    return [None if number != number else number for number in numbers.tolist()]


def _attribute(node: Any, name: str) -> list[Any]:
    return _vector(_pairs(node.attributes).get(name)) or []


def _column(name: str, node: Any, rows: int) -> RColumn:
    values, classes = _vector(node), _attribute(node, "class")
    if values is None or len(values) != rows or "integer64" in classes:
        return {"name": name, "values": None}
    if "factor" in classes:
        levels = _attribute(node, "levels")
        values = [levels[int(code) - 1] if code else None for code in values]
    # What haven keeps of an SPSS or Stata file.
    declared, span = _attribute(node, "na_values"), _attribute(node, "na_range")
    missing = [
        value is not None and (value in declared or bool(span and span[0] <= value <= span[1])) for value in values
    ]
    labels = _pairs(node.attributes).get("labels")
    return {
        "name": name,
        "values": [None if is_missing else value for value, is_missing in zip(values, missing, strict=True)],
        "label": next(iter(_attribute(node, "label")), None),
        "value_labels": list(zip(_vector(labels) or (), _attribute(labels, "names"), strict=False)) if labels else [],
        "declared_missing": sum(missing),
        "classes": classes,
        "zone": next(iter(_attribute(node, "tzone")), None),
        "format": next(iter(_attribute(node, "format.stata") + _attribute(node, "format.spss")), None),
    }


def _shape(node: Any) -> tuple[int, int] | None:
    """Of a data frame or a matrix; None for anything else."""
    if _kind(node) == "VEC" and "data.frame" in _attribute(node, "class"):
        names = _attribute(node, "row.names")
        # Rows that are only numbered are stored as NA and their count.
        return abs(int(names[1])) if len(names) == 2 and names[0] is None else len(names), len(node.value)
    size = _attribute(node, "dim") if _kind(node) in ("INT", "REAL", "STR") else []
    return (int(size[0]), int(size[1])) if len(size) == 2 else None


def _columns(node: Any, rows: int, width: int) -> list[RColumn]:
    if _kind(node) == "VEC":
        row_names, names = _attribute(node, "row.names"), _attribute(node, "names") or [""] * width
        columns = [_column(name or "", part, rows) for name, part in zip(names, node.value, strict=True)]
    else:
        both: Any = _pairs(node.attributes).get("dimnames")
        cells = _vector(node) or []
        row_names, names = (_vector(part) or [] for part in both.value) if _kind(both) == "VEC" else ([], [])
        columns = [
            {"name": name or "", "values": cells[index * rows : (index + 1) * rows]}
            for index, name in enumerate(names or [""] * width)
        ]
    are_names = any(isinstance(name, str) and not name.isdecimal() for name in row_names)
    return [{"name": "row.names", "values": row_names}, *columns] if are_names else columns


def _positions(node: Any) -> list[Any]:
    """A point, a matrix of points, or lists of these, nested as in GeoJSON."""
    if _kind(node) == "VEC":
        return [_positions(part) for part in node.value]
    numbers, size = _vector(node) or [], _shape(node)
    return list(zip(numbers[: size[0]], numbers[size[0] : 2 * size[0]], strict=True)) if size else numbers[:2]


def _sf_shape(node: Any) -> dict[str, Any]:
    kind = next((_SF_TYPES[name] for name in _attribute(node, "class") if name in _SF_TYPES), "")
    if kind == "GeometryCollection":
        return {"type": kind, "geometries": [_sf_shape(part) for part in node.value]}
    return {"type": kind, "coordinates": _positions(node)}


def _sp_shape(node: Any) -> dict[str, Any]:
    """sp lists a region's rings side by side, and only marks those that are holes."""
    rings: dict[str, list[Any]] = {"shells": [], "holes": []}
    for ring in _pairs(node.attributes)["Polygons"].value:
        side = "holes" if _attribute(ring, "hole") == [1] else "shells"
        rings[side].append(_positions(_pairs(ring.attributes)["coords"]))
    return rings


def _add_places(table: dict[str, Any], node: Any, slots: dict[str, Any]) -> None:
    """sf keeps shapes in a column; sp keeps them, or its points, in slots beside the table."""
    rows, columns = table["rows"], table["columns"]
    parts = node.value if _kind(node) == "VEC" else []
    drawn = {
        name: part
        for name, part in zip(_attribute(node, "names"), parts, strict=False)
        if "sfc" in _attribute(part, "class")
    }
    if drawn:
        name = next((name for name in _attribute(node, "sf_column") if name in drawn), next(iter(drawn)))
        crs: Any = _pairs(drawn[name].attributes).get("crs")
        table["columns"] = [column for column in columns if column["name"] != name]
        table["shapes"] = [_sf_shape(part) for part in drawn[name].value]
        table["crs"] = [text for part in (crs.value if _kind(crs) == "VEC" else ()) for text in _vector(part) or ()]
    elif "polygons" in slots:
        crs = slots.get("proj4string")
        table["shapes"] = [_sp_shape(part) for part in slots["polygons"].value]
        table["crs"] = _attribute(crs, "projargs") + _attribute(crs, "comment") if crs else []
    elif _shape(slots.get("coords")) == (rows, 2):
        taken = {column["name"] for column in columns}
        columns += [column for column in _columns(slots["coords"], rows, 2) if column["name"] not in taken]


def _candidates(name: str, node: Any) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """Each table's name and node, and the slots beside it if it is one of sp's. A plain list is looked into."""
    slots = _pairs(node.attributes)
    if _kind(node) == "S4" and "data" in slots:
        yield name, slots["data"], slots
    elif _kind(node) == "VEC" and "class" not in slots:
        names = _attribute(node, "names") or [""] * len(node.value)
        for number, (inner, part) in enumerate(zip(names, node.value, strict=True), 1):
            yield f"{name}${inner or number}".removeprefix("$"), part, {}
    else:
        yield name, node, {}


def main() -> None:
    most_rows, most_columns, cells_left = json.loads(sys.stdin.buffer.readline())["limits"]
    top = parse_data(sys.stdin.buffer.read()).object
    found = [one for name, node in (_pairs(top) or {"": top}).items() for one in _candidates(name, node)]
    for name, node, slots in sorted(found, key=lambda one: _kind(one[1]) != "VEC"):
        if (shape := _shape(node)) is None:
            continue
        rows, width = shape
        table: dict[str, Any] = {"name": name, "rows": rows, "width": width}
        if rows <= most_rows and width <= most_columns and rows * width <= cells_left:
            cells_left -= rows * width
            table["columns"] = _columns(node, rows, width)
            _add_places(table, node, slots)
        print(json.dumps(table))


if __name__ == "__main__":
    main()
