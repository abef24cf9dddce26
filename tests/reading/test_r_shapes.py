"""Tables of R's sf and sp. Each fixture is a 4 × 4 grid of invented squares, 0.1° a side."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from gwdash.dataset import load
from gwdash.dataset.uploads import suggest_for_files
from gwdash.reading import Upload
from gwdash.reading.spatial.r_shapes import with_r_shapes
from tests.reading.helpers import table_of

FILES = Path(__file__).parent / "files"
NAMES = [f"Petak {number}" for number in range(1, 17)]


def square(low, high):
    return shapely.get_coordinates(shapely.box(low, low, high, high)).tolist()


@pytest.mark.parametrize("file", ["sf.rds", "sp.rds"])
def test_rows_lie_on_their_shapes(file):
    contents = {file: (FILES / file).read_bytes()}
    if file == "sp.rds":
        contents["a.csv"] = pd.DataFrame({"nama": NAMES[::-1], "v": np.arange(16) + 0.5}).to_csv(index=False).encode()
    dataset = load(*suggest_for_files({name: [Upload(name, content)] for name, content in contents.items()}))
    assert sorted(dataset.names) == sorted(NAMES) and dataset.unit == "degree"
    np.testing.assert_allclose(shapely.area(dataset.shapes.to_numpy()), 0.01)
    np.testing.assert_allclose(dataset.coords[dataset.names.index("Petak 2")], (110.15, -7.45))


def test_sps_holes_are_cut_from_their_own_ring():
    rings = {"shells": [square(4, 6), square(0, 10)], "holes": [square(2, 8), square(4.5, 5.5)]}
    shape = with_r_shapes(table_of("a,b\nx,1\ny,2").take(np.array([0])), [rings] * 2, []).geometry[0]
    assert shape.is_valid and shape.area == (100 - 36) + (4 - 1)


@pytest.mark.parametrize(
    ("stated", "code"),
    [
        (["+proj=utm +zone=49 +south +datum=WGS84 +units=m +no_defs"], 32749),
        (["+init=epsg:32749 +proj=utm"], 32749),
        ([32749.0, None], 32749),
        (["+proj=utm +zone=49 +south +datum=WGS84 +nadgrids=elsewhere.tif"], 32749),
        ([None, None], None),
    ],
)
def test_the_reference_system_is_taken_without_any_file_that_it_names(stated, code):
    drawn = [{"type": "Polygon", "coordinates": [square(0, 1)]}] * 3
    crs = with_r_shapes(table_of("a,b\nx,1\ny,2"), drawn, stated).geometry.crs
    assert (crs and crs.to_epsg()) == code and "elsewhere" not in (crs.to_wkt() if crs else "")
