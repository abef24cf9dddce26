"""KML: a row for each placemark. Links, styles and overlays are never followed."""

import html
import re
from itertools import islice
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import shapely
from numpy.typing import NDArray

from gwdash.reading.attributes import records_table
from gwdash.reading.encoding import Encoding
from gwdash.reading.limits import MAX_ROWS, MEGABYTE, check_shape
from gwdash.reading.options import ReadOptions
from gwdash.reading.spatial.geojson import BAD_SHAPE
from gwdash.reading.spatial.layer import crs_from_code, with_shapes
from gwdash.reading.table import Table, Understood
from gwdash.texts import Message, Notice, UserError

_WGS84 = 4326
_MOST_OPEN_ELEMENTS = 1_000_000
_DEEPEST = 200
_PLACEMARK = re.compile(rb"<(?:\w{1,9}:)?Placemark[\s/>]")
_TWO_CELLS = re.compile(r"<tr\b[^<>]*>\s*<t[dh]\b[^<>]*>([^<]*)</t[dh]>\s*<td\b[^<>]*>([^<]*)</td>\s*</tr>", re.I)


def read_kml(content: bytes, encoding: Encoding, options: ReadOptions) -> Table:
    # Counted first, so that the refusal is quick.
    if content.count(b"Placemark") > MAX_ROWS:
        check_shape(sum(1 for _ in islice(_PLACEMARK.finditer(content), MAX_ROWS + 1)), 0)
    found, parser = _Placemarks(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = found.start, found.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = found.text, _refuse_doctype
    stream = encoding.open(content)
    try:
        parser.Parse(stream.read(MEGABYTE).lstrip())
        while block := stream.read(MEGABYTE):
            parser.Parse(block)
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise UserError(Message("reading.bad_kml", row=error.lineno)) from error
    if not found.records:
        raise UserError(Message("reading.no_placemarks"))
    table = records_table(found.records, Understood("KML", encoding=encoding.name), options).noting(*encoding.notices)
    if found.has_links:
        table = table.noting(Notice("warning", Message("reading.links_not_followed")))
    shapes = np.empty(len(found.shapes), dtype=object)
    shapes[:] = found.shapes
    return with_shapes(table, shapes, crs_from_code(_WGS84))


def _refuse_doctype(*_: Any) -> None:
    """Only a document type can declare entities, which may name other files or expand without end."""
    raise UserError(Message("reading.kml_doctype"))


class _Placemarks:
    """Holds one placemark's elements at a time. Prefixes are cut off, since many files never declare theirs."""

    def __init__(self) -> None:
        self.records: list[dict[str, str]] = []
        self.shapes: list[Any] = []
        self.has_links = False
        self._tree: TreeBuilder | None = None
        self._elements = self._depth = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        self.has_links |= tag == "NetworkLink"
        if tag == "Placemark":
            check_shape(len(self.records) + 1, 0)
            self._tree, self._elements = TreeBuilder(), 0
        self._depth += 1
        if self._tree is not None:
            self._elements += 1
            self._tree.start(tag, attributes)
        if self._elements > _MOST_OPEN_ELEMENTS or self._depth > _DEEPEST:
            raise UserError(Message("reading.out_of_proportion", format="KML"))

    def text(self, text: str) -> None:
        if self._tree is not None:
            self._tree.data(text)

    def end(self, name: str) -> None:
        self._depth -= 1
        if self._tree is not None and (element := self._tree.end(name.rpartition(":")[2])).tag == "Placemark":
            self.records.append(_record(element))
            self.shapes.append(_shape(element))
            self._tree = None


def _record(placemark: Element) -> dict[str, str]:
    fields = {field.get("name", ""): field.findtext("value", "") for field in placemark.iter("Data")}
    fields |= {field.get("name", ""): field.text or "" for field in placemark.iter("SimpleData")}
    description = placemark.findtext("description", "").strip()
    # ArcGIS writes the attributes only as a web table in the description.
    listed = {html.unescape(name): html.unescape(value) for name, value in _TWO_CELLS.findall(description)}
    own = {"Name": placemark.findtext("name", ""), "Description": "" if listed else description}
    fields = fields or {name: "" if value == "<Null>" else value for name, value in listed.items()}
    return {name: value for name, value in own.items() if value} | fields


def _shape(placemark: Element) -> Any:
    """An area often comes with a point for its label, which is not part of it."""
    try:
        with np.errstate(invalid="ignore"):
            parts = (
                [_polygon(polygon) for polygon in placemark.iter("Polygon")]
                or [shapely.LineString(_positions(line)) for line in placemark.iter("LineString")]
                or [shapely.Point(_positions(point)[0]) for point in placemark.iter("Point")]
            )
    except BAD_SHAPE:
        return None
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)


def _polygon(polygon: Element) -> Any:
    shells, holes = (
        [_positions(ring) for ring in polygon.iterfind(f"{side}BoundaryIs/LinearRing")] for side in ("outer", "inner")
    )
    return shapely.Polygon(shells[0], holes)


def _positions(element: Element) -> NDArray[np.float64]:
    text = " ".join(element.findtext("coordinates", "").split()).replace(", ", ",").replace(" ,", ",")
    return np.array([position.split(",")[:2] for position in text.split()], dtype=float)
