"""Predictions at the places of another file."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

import gwcore
from gwdash.analysis.fitting.prediction.expected import Inputs, standard_error
from gwdash.analysis.fitting.prediction.matching import study_times
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.predictions import NewPlaces
from gwdash.analysis.spec.build import check_column
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.terms import categories_of, is_numeric
from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.texts import Message, UserError

_SPACING_NEIGHBOURS = 5


def needed_columns(analysis: Analysis) -> list[str]:
    return replace(analysis.settings, trials=None).columns[1:]


def predict_places(analysis: Analysis, fit: gwcore.Fit, places: Dataset) -> NewPlaces:
    """Each place gets a local fit of its own. `fit` is the analysis refitted."""
    design, needed = analysis.design, needed_columns(analysis)
    _check_columns(analysis, places)
    usable = places.placed & places.frame[needed].notna().all(axis=1).to_numpy()
    if not usable.any():
        raise UserError(Message("predict.no_usable_row", file=places.title, columns=needed))
    inputs, coords = Inputs.of(places.frame[usable], design, analysis.settings), places.coords[usable]
    when: dict[str, Floats] = {}
    if analysis.settings.kind.varies_in_time or analysis.period_effects is not None:
        times, notices = study_times(analysis.dataset, places)
        said = (notice for notice in notices if notice not in places.notices)
        when, places = {"times": times[usable]}, replace(places, notices=(*places.notices, *said))
    try:
        found = fit.predict_details(inputs.X, coords, inputs.exposure, inputs.X_zero, **when)
    except gwcore.InputError as error:
        faulty = np.flatnonzero(usable)[list(error.rows)]
        rows, names = places.row_numbers[faulty].tolist(), places.places.names_of(faulty)
        key = "time.unknown_place" if error.code == "unknown_place" else "predict.impossible_values"
        raise UserError(Message(key, file=places.title, rows=rows, names=names)) from error
    linear, gradient = inputs.linear(found.coef)
    if analysis.settings.kind.has_place_effects:  # which has the period's effect too
        linear = found.linear

    def spread(values: NDArray, fill: object) -> NDArray:
        whole = np.full(len(places), fill, dtype=np.result_type(values, np.array(fill)))
        whole[usable] = values
        return whole

    return NewPlaces(
        places=places,
        status=spread(found.status, "excluded"),
        linear=spread(linear, np.nan),
        se=spread(standard_error(gradient, found.covariance), np.nan),
        far=spread(_far_from(design, coords), False),
        out_of_range=spread(inputs.out_of_range(design), False),
        caution=spread(found.caution, ""),
    )


def _far_from(design: Design, coords: Floats) -> NDArray[np.bool_]:
    """Further from the nearest of the model's places than that one is from its fifth neighbour."""
    known = np.unique(design.coords, axis=0)
    tree, points = KDTree(design.in_space(known)), design.in_space(coords)
    gaps, nearest = tree.query(points)
    return np.asarray(gaps > tree.query(tree.data[nearest], [min(_SPACING_NEIGHBOURS + 1, len(known))])[0][:, 0])


def _check_columns(analysis: Analysis, places: Dataset) -> None:
    needed, exposure = needed_columns(analysis), analysis.settings.exposure
    if missing := [name for name in needed if name not in places.frame]:
        wanted = _sources(analysis, needed, places)
        missing = [name for name in wanted if name not in places.frame] or missing
        raise UserError(Message("predict.missing_columns", file=places.title, columns=missing, needed=wanted))
    for name in needed:
        terms = [term for term in analysis.design.terms if term.variable == name and term.level is not None]
        check_column(places, name, may_be_categories=bool(terms))
        column = places.frame[name]
        if terms:
            known = [terms[0].reference, *dict.fromkeys(term.level for term in terms)]
            _refuse(places, name, ~categories_of(column).isin(known), "predict.unknown_category", known=known)
        elif not is_numeric(column):
            _refuse(places, name, column.notna(), "predict.not_numbers")
        elif name == exposure:
            _refuse(places, name, column <= 0, "predict.bad_exposure")


def _sources(analysis: Analysis, columns: list[str], places: Dataset) -> list[str]:
    """With b in place of log(b), where the places lack a derived column: the user supplies b, and gwdash the rest."""
    recipe = analysis.dataset.recipe
    for step in reversed(recipe.preparation.derived if recipe else ()):
        if step.new_name not in places.frame:
            columns = [one for name in columns for one in (step.sources if name == step.new_name else [name])]
    return list(dict.fromkeys(columns))


def _refuse(places: Dataset, name: str, faulty: pd.Series, key: str, **values: object) -> None:
    chosen = (faulty & places.frame[name].notna()).to_numpy()
    if chosen.any():
        raise UserError(
            Message(key, file=places.title, column=name, rows=places.row_numbers[chosen].tolist(), **values)
        )
