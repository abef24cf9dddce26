import io
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gwdash.reading.options import ReadOptions, Upload
from gwdash.reading.table import Cell, Table, Understood

EXTENSIONS = (
    "csv",
    "tsv",
    "txt",
    "xlsx",
    "xls",
    "ods",
    "dbf",
    "zip",
    "shp",
    "shx",
    "prj",
    "cpg",
    "geojson",
    "json",
    "gpkg",
)


def read(uploads: Sequence[Upload], options: ReadOptions | None = None) -> Table:
    """Read one table, or one shapefile's parts."""
    upload = uploads[0]
    stream, geometry = io.BytesIO(upload.content), None
    if upload.name.endswith((".geojson", ".zip", ".gpkg")):
        import geopandas as gpd

        layer = gpd.read_file(stream)
        frame, geometry = pd.DataFrame(layer.drop(columns="geometry")), layer.geometry
    else:
        frame = pd.read_excel(stream, engine="calamine") if upload.name.endswith("xlsx") else pd.read_csv(stream)
    frame = frame.astype(dict.fromkeys(frame.select_dtypes("number"), float))
    return Table(upload.name, frame, np.arange(2, len(frame) + 2), Understood("CSV"), geometry)


def stray_cells(column: pd.Series, row_numbers: np.ndarray) -> tuple[Cell, ...]:
    """The cells that keep a column of mostly numbers from being numeric. Empty for any other column."""
    stray = (pd.to_numeric(column, errors="coerce").isna() & column.notna()).to_numpy()
    if stray.mean() >= 0.5:
        return ()
    return tuple(Cell(int(row), text) for row, text in zip(row_numbers[stray], column[stray], strict=True))
