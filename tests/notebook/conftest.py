import geopandas as gpd
import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def frame():
    """Sixty points in Java, whose index is neither sorted nor a range. The slope of `a` grows eastward."""
    rng = np.random.default_rng(3)
    east, north, a, noise = *rng.random((2, 60)), *rng.normal(size=(2, 60))
    b, zone = rng.uniform(1, 9, 60), rng.integers(1, 4, 60)
    y = 10 + (1 + 3 * east) * a + np.log(b) + (zone == 2) + 0.3 * noise
    columns = {"lon": 110 + east, "lat": north - 7.8, "a": a, "b": b, "zone": zone, "y": y}
    return pd.DataFrame(columns, index=rng.permutation(60) + 100)


@pytest.fixture
def shaped(frame):
    points = gpd.GeoSeries.from_xy(frame.lon, frame.lat, crs=4326).to_crs(32749)
    return gpd.GeoDataFrame(frame.drop(columns=["lon", "lat"]), geometry=points.buffer(2000))
