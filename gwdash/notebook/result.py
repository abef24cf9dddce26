"""What `gwdash.fit` returns."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

import gwcore
from gwdash.analysis.fitting.fits import refit
from gwdash.analysis.fitting.prediction.loading import load_places
from gwdash.analysis.fitting.prediction.new_places import predict_places
from gwdash.analysis.report.describe import describe
from gwdash.analysis.report.predictions import places_frame
from gwdash.analysis.report.records import local_frame, summary
from gwdash.dataset import Dataset
from gwdash.exports import EXPORTS
from gwdash.exports.files import write_all
from gwdash.flags.fitting import CommandResult
from gwdash.flags.inference import Watch
from gwdash.flags.reading import uploads_from
from gwdash.notebook import drawing
from gwdash.notebook.arguments import source
from gwdash.notebook.messages import prediction_notices, refusals_in, warn_of
from gwdash.notebook.summary import Summary, SummaryDict, as_html, as_text
from gwdash.reading.frames import FrameUpload, shapes_of
from gwdash.texts import Translator

if TYPE_CHECKING:
    import folium
    from matplotlib.axes import Axes


class Result:
    """One analysis. `gwdash.fit` makes it. Print it for a summary, or end a notebook's cell with it."""

    def __init__(self, outcome: CommandResult, t: Translator, data: Path | FrameUpload, watch: Watch) -> None:
        self._outcome, self._analysis, self._t, self._watch = outcome, outcome.analysis, t, watch
        self._index = _labels(data, outcome.analysis.dataset)
        self._shapes = shapes_of(data.frame) if isinstance(data, FrameUpload) else None

    @property
    def local(self) -> pd.DataFrame:
        """What the command writes to ``local.csv``, with the frame's own index."""
        return local_frame(self._analysis).set_axis(self._index)

    @property
    def summary(self) -> SummaryDict:
        """The dict that the command writes to ``summary.json``. Called, as ``summary()``, it gives the one to read."""
        return SummaryDict(summary(self._analysis, self._t), Summary(self._analysis, self._t))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The command's further CSV files, such as predictions, by file name."""
        return dict(self._outcome.tables)

    def to_geodataframe(self) -> gpd.GeoDataFrame:
        """`local` with shapes: a GeoDataFrame's own, in its own CRS, or else those that the maps draw."""
        dataset = self._analysis.dataset
        shapes = dataset.shapes if self._shapes is None else self._shapes.iloc[dataset.row_numbers - 1]
        return gpd.GeoDataFrame(self.local, geometry=shapes.array.copy())

    def predict(self, frame: pd.DataFrame | str | PathLike[str]) -> pd.DataFrame:
        """The columns of ``predictions.csv`` for the rows of a DataFrame, a GeoDataFrame or a file.

        Columns are matched by name, and a formula's terms are made again. The rows are placed as the model's were.
        Predictions are of the response as fitted, so of ``log(y)`` if that is what the formula says.
        """
        with refusals_in(self._t):
            data = source(self._in_own_crs(frame), "frame")
            places = load_places(self._analysis, uploads_from(data))
            predicted = predict_places(self._analysis, self._fit, places)
        warn_of(prediction_notices(self._analysis, predicted), self._t)
        return places_frame(self._analysis, predicted).set_axis(_labels(data, places))

    def plot(self, name: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """A map for print, with its legend, scale bar and credit.

        `name` is a term, for its coefficient, or another map such as ``"residuals"``, ``"fitted"`` or ``"local-fit"``.
        Without one, the map shows which predictors matter where. Given `ax`, the map is put there as a picture.
        """
        with refusals_in(self._t):
            return drawing.plot(self._analysis, name, ax, self._t)

    def explore(self, name: str | None = None) -> "folium.Map":
        """The same maps as `plot`, to zoom and point at. They need no network."""
        with refusals_in(self._t):
            return drawing.explore(self._analysis, name, self._t)

    def export(self, kind: str, path: str | PathLike[str]) -> None:
        """Write one of the formats of ``--export``. A ``"project"`` opens in the dashboard."""
        if kind not in EXPORTS:
            raise ValueError(f"There is no export {kind!r}. Choose one of: {', '.join(EXPORTS)}.")
        with refusals_in(self._t):
            write_all(Path(path).parent, {Path(path).name: EXPORTS[kind].write(self._analysis, self._t)})

    def __repr__(self) -> str:
        return f"<gwdash.Result: {self._t(describe(self._analysis))}>"

    def __str__(self) -> str:
        return as_text(self._analysis, self._t)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return as_html(self._analysis, self._t)

    @cached_property
    def _fit(self) -> gwcore.Fit:
        with self._watch() as progress:
            return refit(self._analysis, progress, None)

    def _in_own_crs(self, frame: Any) -> Any:
        if self._shapes is not None and (crs := self._shapes.array.crs) and isinstance(frame, gpd.GeoDataFrame):
            return frame.to_crs(crs) if frame.active_geometry_name and frame.crs else frame
        return frame


def _labels(data: Path | FrameUpload, dataset: Dataset) -> pd.Index:
    """A row that was merged from several has the label of the first."""
    return data.frame.index[dataset.row_numbers - 1] if isinstance(data, FrameUpload) else pd.RangeIndex(len(dataset))
