import io
import json

import numpy as np
import pandas as pd
import shapely

from gwdash.dataset import Sources, follow, suggest
from gwdash.reading import Upload
from gwdash.regions import Rows, match_regions, recognise
from gwdash.regions.boundaries import register


def rows(sections=(), **columns):
    frame = pd.DataFrame(columns)
    frame = frame.astype(dict.fromkeys(frame.select_dtypes("number"), float))
    return Rows(frame, np.arange(2, len(frame) + 2), tuple(sections))


def found(matching):
    return [matching.targets[position] if position >= 0 else None for position in matching.positions]


def matched(names, *, layer=None, matches=(), sections=(), **others):
    table = rows(sections, name=names, **others)
    return match_regions(table, "name", layer or recognise(table.texts("name")).layer, matches)


def official(province):
    regencies = register("regencies")
    return regencies[regencies["province_38"] == province]


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def squares(origin=(10.0, 50.0), side=0.1, **columns):
    """GeoJSON of a row of squares that touch."""
    records = pd.DataFrame(columns).to_dict("records")
    x, y = origin
    features = [
        {
            "type": "Feature",
            "properties": record,
            "geometry": shapely.geometry.mapping(shapely.box(x + side * i, y, x + side * (i + 1), y + side)),
        }
        for i, record in enumerate(records)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def geopackage(layer):
    buffer = io.BytesIO()
    layer.to_file(buffer, driver="GPKG", layer="places")
    return buffer.getvalue()


def sources(files):
    return Sources({name: [Upload(name, content)] for name, content in files.items()})


def opened(content, name="table.csv"):
    """What a file comes to with no choice made."""
    files = sources({name: content})
    return follow(files, suggest(files, name))


def keys(dataset):
    return [notice.message.key for notice in dataset.notices]
