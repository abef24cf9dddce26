"""The map and the table that show what was loaded."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import geopandas as gpd
import numpy as np
import pandas as pd
import streamlit as st

from gwdash import maps
from gwdash.dataset import Dataset
from gwdash.dataset.placing import Placed
from gwdash.texts import Message, Translator
from gwdash.ui.map_view import show_map

_ENTRIES = {
    "placed": maps.Entry(Message("data.map_placed"), "#8fc4c9"),
    "missed": maps.Entry(Message("data.map_missed"), "#f6d9a8"),
    "stray": maps.Entry(Message("data.map_stray"), "#c9500f"),
}
_ROWS_PREVIEWED = 1000
_COLUMNS_PREVIEWED = 200
_CELLS_PREVIEWED = 12_000

# The map keeps its shapes for as long as it is given the same object.
_with_strays: WeakKeyDictionary[Dataset, Dataset] = WeakKeyDictionary()


def placement_map(dataset: Dataset, placed: Placed | None, t: Translator) -> None:
    """A point outside its region is drawn too, under its row's name, so that the two can be compared."""
    strays = placed.strays if placed else {}
    kinds = ["missed" if row in strays else "placed" for row in range(len(dataset))] + ["stray"] * len(strays)
    if strays and dataset not in _with_strays:
        rows = np.array([*range(len(dataset)), *strays])
        _with_strays[dataset] = replace(
            dataset,
            frame=pd.DataFrame(index=range(len(rows))),
            names=tuple(dataset.names[row] for row in rows),
            row_numbers=dataset.row_numbers[rows],
            coords=dataset.coords[rows],
            timeline=dataset.timeline and dataset.timeline.take(rows),
            shapes=gpd.GeoSeries([*dataset.shapes, *(one.point for one in strays.values())], crs=dataset.shapes.crs),
        )
    layer = maps.categories(Message("data.map_title"), kinds, entries=_ENTRIES)
    show_map(_with_strays[dataset] if strays else dataset, layer, t, key="data_map", height=450, clickable=False)


def preview(frame: pd.DataFrame, row_numbers: np.ndarray, t: Translator) -> None:
    shown = frame.iloc[:_ROWS_PREVIEWED, :_COLUMNS_PREVIEWED]
    shown = shown.head(_CELLS_PREVIEWED // max(shown.shape[1], 1))
    shown = shown.set_axis(row_numbers[: len(shown)])
    numbers = list(shown.select_dtypes("number"))
    # With a decimal point, 2.049 would be read as two thousand in Indonesian.
    written = shown.style.format(lambda value: t.number(value, ".15g"), numbers, na_rep="–")
    st.dataframe(written, height=min(35 * len(shown) + 38, 283), placeholder="–", key="data_preview")
    if shown.shape != frame.shape:
        st.caption(t("data.preview_cut", rows=len(shown), columns=shown.shape[1]))
