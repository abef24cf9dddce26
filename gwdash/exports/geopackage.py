"""The local results on their shapes, for QGIS or ArcGIS."""

import io
import warnings

import geopandas as gpd
import pandas as pd
import pyogrio

from gwdash.analysis.report.describe import describe, significance_rule
from gwdash.analysis.report.records import local_frame
from gwdash.analysis.results.analysis import Analysis
from gwdash.exports.cells import printable, unique_names
from gwdash.texts import Translator

LAYER = "local"
_RESERVED = ("fid", "geom", "geometry")


def geopackage(analysis: Analysis, t: Translator) -> bytes:
    """One layer with a feature for each row of the dataset: the columns of ``local.csv``, then the model's data."""
    dataset = analysis.dataset
    fields = pd.concat([local_frame(analysis), dataset.frame[analysis.settings.columns]], axis="columns")
    fields.columns = unique_names(map(printable, fields), taken=_RESERVED)
    for name in fields.select_dtypes(exclude="number"):
        fields[name] = fields[name].map(printable, na_action="ignore")
    about = [t.text(analysis.title), t(describe(analysis)), t(significance_rule(analysis.settings)), dataset.credit]
    content = io.BytesIO()
    with warnings.catch_warnings():
        # An unknown CRS is written as unknown, which is the truth.
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.write_dataframe(
            gpd.GeoDataFrame(fields, geometry=dataset.shapes.to_numpy(), crs=dataset.shapes.crs),
            content,
            layer=LAYER,
            driver="GPKG",
            dataset_options={"VERSION": "1.2"},  # which older QGIS and ArcGIS open without a warning
            layer_options={"DESCRIPTION": printable("\n".join(filter(None, about)))},
        )
    return content.getvalue()
