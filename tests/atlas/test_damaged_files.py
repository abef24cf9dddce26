"""GeoJSON that is added as boundaries: the odd is read, and the broken is refused in words."""

import io
import json
import random
import tracemalloc
from pathlib import Path

import pytest

from gwdash.atlas import Atlas, installed, streaming
from gwdash.atlas.building import build
from gwdash.cli import main
from gwdash.reading.limits import MEGABYTE
from gwdash.texts import LANGUAGES, Translator, UserError
from tests.atlas.helpers import squares
from tests.reading.damaging import with_odd_bytes, with_odd_value
from tests.reading.helpers import zipped

NAMES = ["Asri", "Baru", "Cerah"]
CODES = [f"ID350611000{number}" for number in (1, 2, 3)]
WHOLE = (
    squares(desa=NAMES, kecamatan="Puncu", kabupaten="Kab. Kediri", adm4_pcode=CODES, luas=1.5)
    .to_json(drop_id=True)
    .encode()
)


def built(content, name="a.geojson"):
    Path(name).write_bytes(content)
    made = build(Path(name))
    return Atlas(made.name, made.content), made.notices


@pytest.mark.parametrize(
    ("old", "new", "first"),
    [
        (b"1.5", b"NaN", "Asri"),
        (b"1.5", b"-Infinity", "Asri"),
        (b"1.5", b"1" * 30, "Asri"),
        (b"Asri", b"Asri\tNaN", "Asri NaN"),
        (b"Asri", "Asré".encode("cp1252"), "Asré"),
        (b"Asri", "Asré".encode(), "Asré"),
        (b"Asri", rb"Asri\ud800", "Asri?"),
    ],
)
def test_what_the_ordinary_reader_opens_is_added(old, new, first):
    table = built(WHOLE.replace(old, new))[0].table
    assert list(table["name"][table["level"] == "villages"]) == [first, *NAMES[1:]]


@pytest.mark.parametrize("block", [1, 2, 7, 50])
def test_blocks_may_end_anywhere(block, monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK", block)
    features = [{"a": [1.25e-7, None, 'é\\"' * 30]}, 123456789, [], -float("inf"), "x" * 99]
    text = json.dumps({"n": 1234.5, "inner": {"features": [0]}, "features": features, "z": True}, indent=1)
    assert list(streaming.features_in(io.StringIO(text))) == features
    for end in range(0, len(text), 11):
        with pytest.raises(streaming.BadJson):
            list(streaming.features_in(io.StringIO(text[:end])))


def test_collections_nested_without_end_are_refused_within_50_mb(capsys):
    nested = '{"type": "GeometryCollection", "geometries": [' * 10_000 + "]}" * 10_000
    Path("a.geojson").write_text(f'{{"features": [{{"geometry": {nested}}}]}}')
    tracemalloc.start()
    try:
        with pytest.raises(UserError, match="nested too deeply"):
            build(Path("a.geojson"))
        assert tracemalloc.get_traced_memory()[1] < 50 * MEGABYTE
    finally:
        tracemalloc.stop()


def test_one_huge_shape_does_not_keep_the_villages_beside_it_out(monkeypatch):
    monkeypatch.setattr(streaming, "LONGEST_VALUE", 1000)
    country = squares(adm0_name=["Indonesia"])
    country = country.set_crs(None, allow_override=True).segmentize(1e-4).to_json()
    atlas, _ = built(zipped({"adm0.geojson": country, "adm4.geojson": WHOLE}), "a.zip")
    assert atlas.about.counts["villages"] == 3
    with pytest.raises(UserError, match="Save it as a shapefile"):
        built(country.encode())


@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 600), marks=pytest.mark.slow)])
def test_damage_is_refused_or_every_feature_is_accounted_for(seeds):
    outcomes = set()
    for seed in seeds:
        rng = random.Random(seed)
        content = with_odd_value(json.loads(WHOLE), rng) if seed % 4 else with_odd_bytes(WHOLE, rng)
        try:
            atlas, notices = built(content)
        except UserError as error:
            assert all(Translator(language)(error.message) for language in LANGUAGES)
            outcomes.add("refused")
            continue
        skipped = sum(one.message.values["count"] for one in notices if one.level == "warning")
        features = json.loads(content.decode("latin-1"), strict=False)["features"]
        rows = atlas.table.index[atlas.table["level"] == "villages"].to_numpy()
        assert len(rows) + skipped == len(features), seed
        assert all(shape.is_valid and shape.area > 0 for shape in atlas.shapes(rows)), seed
        outcomes.add("added")
    assert outcomes == {"added", "refused"}


def test_a_refusal_leaves_an_earlier_file_of_that_name():
    for content, status in ((WHOLE, 0), (WHOLE[:-40], 2)):
        Path("a.geojson").write_bytes(content)
        assert main(["boundaries", "add", "a.geojson"]) == status
    assert [atlas.about.counts["villages"] for atlas in installed().atlases()] == [3]
