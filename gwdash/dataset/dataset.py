"""A table whose rows have been given places: what every analysis starts from."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.dataset.kept import KeptTable
from gwdash.dataset.measures import Measure, Measures, measure_columns
from gwdash.dataset.places import Places
from gwdash.dataset.recipe import Recipe
from gwdash.dataset.timeline import Timeline
from gwdash.regions import CoordinateUnit
from gwdash.texts import Notice


@dataclass(frozen=True, eq=False)
class Dataset:
    """One row a place, or a place and period, in the file's order. Incomplete and unplaced rows are kept."""

    title: str
    """The file's name, or the example's."""
    frame: pd.DataFrame
    """Unique string headers and a range index. A column is float64 or text; a gap is NaN."""
    names: tuple[str, ...]
    row_numbers: NDArray[np.int64]
    """Each row's number in the file, from 1, for messages."""
    coords: NDArray[np.float64]
    """(n, 2), x first: the points that distances are measured between. NaN for a row with no place."""
    unit: CoordinateUnit
    """Of `coords`: "degree" is longitude and latitude, "unit" a plane of unknown scale."""
    shapes: gpd.GeoSeries
    """What maps draw: a polygon, a point or None for each row. In EPSG:4326, or with no CRS when that is unknown."""
    non_variables: tuple[str, ...] = ()
    """Columns that name, number or locate the rows, and are not proposed as variables."""
    credit: str = ""
    """For the boundaries; every map shows it."""
    notices: tuple[Notice, ...] = ()
    recipe: Recipe | None = None
    """How it was made from files; None for simulated data."""
    timeline: Timeline | None = None
    """None for one period."""
    measures: dict[str, Measure] = field(default_factory=dict)
    """As decided when the files were read; empty in older projects. Ask `measure`."""
    areas: tuple[str, ...] = ()
    """Where the rows are units inside areas, such as health centres in districts: the area that each is drawn as."""
    tables: tuple[KeptTable, ...] = ()
    """What it was made from, for the next round. Empty where `frame` says as much, and in older projects."""

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def placed(self) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(self.coords).all(axis=1))

    @property
    def drawn_names(self) -> tuple[str, ...]:
        """Of what each row is drawn as. Like `names`, they tell the period."""
        if not (self.areas and self.timeline):
            return self.areas or self.names
        return tuple(f"{area} ({label})" for area, label in zip(self.areas, self.timeline.row_labels, strict=True))

    @cached_property
    def places(self) -> Places:
        """The same data by place and by period."""
        return Places(self)

    def count_places(self, rows: NDArray[np.intp] | NDArray[np.bool_] | None = None) -> int:
        """How many places there are, or how many these rows (positions or a mask) belong to."""
        return len(self.places) if rows is None else len(np.unique(self.places.of_row[rows]))

    @property
    def numeric_variables(self) -> list[str]:
        return [name for name in self.frame.select_dtypes("number") if name not in self.non_variables]

    def measure(self, column: str) -> Measure:
        """What a column holds, and in what unit. Text is a "measurement"."""
        return self.measures.get(column) or self._guessed_measures.get(column, Measure())

    @property
    def variable_measures(self) -> Measures:
        return {name: self.measure(name) for name in self.numeric_variables}

    @cached_property
    def _guessed_measures(self) -> Measures:
        return measure_columns(self.frame, places=lambda: self.timeline and pd.Series(self.timeline.places))

    @cached_property
    def digest(self) -> str:
        """Changes when any cell, name, coordinate, shape, period or stated measure does, so it is safe as a key."""
        digest = hashlib.sha256(repr((list(self.frame), self.names, self.unit)).encode())
        digest.update(pd.util.hash_pandas_object(self.frame, index=False).to_numpy().tobytes())
        digest.update(np.ascontiguousarray(self.coords).tobytes())
        for shape in self.shapes.to_wkb():
            digest.update(shape if isinstance(shape, bytes) else b"-")
        if timeline := self.timeline:
            digest.update(repr((timeline.labels, timeline.positions, timeline.unit)).encode())
            digest.update(np.stack([timeline.places, timeline.periods]).tobytes())
        if stated := [(name, one) for name, one in self.measures.items() if one.basis == "user"]:
            digest.update(repr(stated).encode())
        return digest.hexdigest()
