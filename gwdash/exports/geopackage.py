"""The local results on their shapes, for QGIS or ArcGIS."""

import tempfile
import warnings
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gwdash.analysis.report.describe import describe, significance_rule
from gwdash.analysis.report.records import local_frame
from gwdash.analysis.results.analysis import Analysis
from gwdash.cancelling import stage, steps
from gwdash.disk import no_scratch_room
from gwdash.exports.cells import printable, unique_names
from gwdash.texts import Translator

LAYER, POINTS_LAYER = "local", "local_points"
_RESERVED = ("fid", "geom", "geometry")


def geopackage(analysis: Analysis, t: Translator) -> bytes:
    """A feature for each row of the dataset: the columns of ``local.csv``, then the model's data.

    Points among areas get a layer of their own, since ArcGIS opens no layer of both.
    """
    dataset = analysis.dataset
    with stage(0.2):
        fields = pd.concat([local_frame(analysis), dataset.frame[analysis.settings.columns]], axis="columns")
        fields.columns = unique_names(map(printable, fields), taken=_RESERVED)
        for name in fields.select_dtypes(exclude="number"):
            fields[name] = fields[name].map(printable, na_action="ignore")
    about = [t.text(analysis.title), t(describe(analysis)), t(significance_rule(analysis.settings)), dataset.credit]
    features = gpd.GeoDataFrame(fields, geometry=dataset.shapes.to_numpy(), crs=dataset.shapes.crs)
    dimensions = shapely.get_dimensions(dataset.shapes.to_numpy())
    is_apart = (dimensions == 0) & (dimensions == 2).any()
    layers = {LAYER: features[~is_apart]} | ({POINTS_LAYER: features[is_apart]} if is_apart.any() else {})
    try:
        return _written(layers, printable("\n".join(filter(None, about))))
    except (OSError, DataSourceError, DataLayerError) as error:
        raise no_scratch_room(error) from error


def _written(layers: dict[str, gpd.GeoDataFrame], description: str) -> bytes:
    with warnings.catch_warnings(), tempfile.TemporaryDirectory(prefix="gwdash-") as folder:
        # An unknown CRS is written as unknown, which is the truth.
        warnings.filterwarnings("ignore", "'crs' was not provided")
        path = Path(folder, "local.gpkg")
        for name, layer in steps(layers.items()):
            pyogrio.write_dataframe(
                layer,
                path,
                layer=name,
                driver="GPKG",
                dataset_options={"VERSION": "1.2"},  # which older QGIS and ArcGIS open without a warning
                layer_options={"DESCRIPTION": description},
            )
        return path.read_bytes()
