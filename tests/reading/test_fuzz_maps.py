"""Damaged KML and TopoJSON are either refused in words, or read with every row and with every lost shape named."""

import json
import random
import tracemalloc

import pytest
import shapely

from gwdash.dataset import follow
from gwdash.dataset.uploads import suggest_for_files
from gwdash.reading import Upload, limits
from gwdash.reading.spatial import kml
from gwdash.texts import LANGUAGES, Translator, UserError
from tests.reading.damaging import with_odd_bytes, with_odd_text, with_odd_value
from tests.reading.helpers import notices_of, refusal, table_of, zipped

ROUNDS = [range(60), pytest.param(range(60, 600), marks=pytest.mark.slow)]
RING = "<LinearRing><coordinates>{0}.0,-7.0 {0}.5,-7.0 {0}.5,-7.5 {0}.0,-7.0</coordinates></LinearRing>"
SHAPES = [
    f"<Polygon><outerBoundaryIs>{RING.format(110)}</outerBoundaryIs></Polygon>",
    f"<MultiGeometry><Polygon><outerBoundaryIs>{RING.format(111)}</outerBoundaryIs></Polygon></MultiGeometry>",
    "<Point><coordinates>112.0,-7.0,0</coordinates></Point>",
    "<LineString><coordinates>113.0,-7.0 113.5,-7.5</coordinates></LineString>",
]
MARKS = (
    f'<Placemark><name>P{n}</name><Data name="v"><value>{n}.5</value></Data>{shape}</Placemark>'
    for n, shape in enumerate(SHAPES)
)
KML = f"<kml><Document>{''.join(MARKS)}</Document></kml>".encode()
GEOMETRIES = [
    {"type": "Polygon", "arcs": [[0, 1]]},
    {"type": "MultiPolygon", "arcs": [[[2, -1]]]},
    {"type": "Point", "coordinates": [5, 5]},
    {"type": "GeometryCollection", "geometries": [{"type": "LineString", "arcs": [1]}]},
]
TOPOLOGY = {
    "type": "Topology",
    "transform": {"scale": [0.1, 0.1], "translate": [110, -7]},
    "arcs": [[[1, 0], [0, 1]], [[1, 1], [-1, 0], [0, -1], [1, 0]], [[1, 0], [1, 0], [0, 1], [-1, 0]]],
    "objects": {
        "areas": {
            "type": "GeometryCollection",
            "geometries": [one | {"properties": {"name": f"P{n}", "v": n + 0.5}} for n, one in enumerate(GEOMETRIES)],
        }
    },
}


def outcome(content, name):
    try:
        table = table_of(content, name)
        if table.geometry is not None:
            assert shapely.is_valid(table.geometry.dropna().to_numpy()).all()
            follow(*suggest_for_files({name: [Upload(name, content)]}))
    except UserError as error:
        assert all(Translator(language)(error.message) for language in LANGUAGES)
        return "refused"
    said = notices_of(table)
    if table.geometry is None:
        assert "no_shapes" in said
    else:
        lost = table.row_numbers[table.geometry.isna()].tolist()
        assert said.get("empty_shapes", {"rows": []})["rows"] == lost
    # A row whose own text is whole is never dropped.
    assert len(table.frame) >= sum(b"P%d" % n in content for n in range(4))
    return "read"


@pytest.mark.parametrize("seeds", ROUNDS)
def test_kml(seeds):
    assert len(table_of(KML, "a.kml").geometry.dropna()) == 4
    damaged = ((with_odd_text, with_odd_bytes)[seed % 2](KML, random.Random(seed)) for seed in seeds)
    assert {outcome(content, "a.kml") for content in damaged} == {"read", "refused"}


@pytest.mark.parametrize("seeds", ROUNDS)
def test_topojson(seeds):
    whole = json.dumps(TOPOLOGY).encode()
    assert len(table_of(whole, "a.topojson").geometry.dropna()) == 4
    damaged = (
        with_odd_value(TOPOLOGY, random.Random(seed)) if seed % 4 else with_odd_bytes(whole, random.Random(seed))
        for seed in seeds
    )
    assert {outcome(content, "a.topojson") for content in damaged} == {"read", "refused"}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.kml", "<kml><Placemark>" + "<MultiGeometry>" * 10_000),
        ("a.topojson", '{"type": "Topology", "arcs": [], "objects": {"a": ' + '{"geometries": [' * 10_000),
        (
            "a.topojson",
            json.dumps(
                {**TOPOLOGY, "arcs": [[[1, 1]] * 5000], "objects": {"a": {"type": "Polygon", "arcs": [[0] * 50_000]}}}
            ),
        ),
    ],
    ids=["deep kml", "deep topojson", "one arc without end"],
)
def test_a_small_file_that_would_unfold_is_refused_within_50_mb(name, content):
    tracemalloc.start()
    try:
        refusal(content, name)
        assert tracemalloc.get_traced_memory()[1] < 50 * limits.MEGABYTE
    finally:
        tracemalloc.stop()


def test_one_placemark_too_many_is_refused_before_any_is_parsed(monkeypatch):
    monkeypatch.setattr(kml, "_Placemarks", None)
    content = "<kml>" + "<Placemark></Placemark>" * (limits.MAX_ROWS + 1) + "</kml>"
    assert refusal(zipped({"doc.kml": content}), "a.kmz").key == "reading.too_many_rows"
