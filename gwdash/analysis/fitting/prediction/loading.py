"""Reads a file of new places as the model's own data were read: placed alike, with the same derived variables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from gwdash.analysis.fitting.prediction.matching import at_study_places, moved_to_study, rows_by_region, study_rows
from gwdash.analysis.fitting.prediction.new_places import needed_columns
from gwdash.analysis.results.analysis import Analysis
from gwdash.dataset import Dataset, Placement, Sources, load, suggest
from gwdash.dataset.derived import Derived, add_variables
from gwdash.reading import Table, Upload
from gwdash.texts import Message, UserError

_MISFIT = 0.1
"""As a share of the area's width: far more than a projection bends, and far less than a change of zone shifts."""


def load_places(analysis: Analysis, uploads: Sequence[Upload]) -> Dataset:
    name, known = uploads[0].name, analysis.dataset
    sources = Sources({name: uploads})
    recipe = suggest(sources, name)
    table = sources.table(name, recipe.reading)
    rows = study_rows(known, table)
    placement = _like(known.recipe.placement, recipe.placement, table) if known.recipe else recipe.placement
    if (rows >= 0).all() or (placement.method is None and (rows >= 0).any()):
        places = at_study_places(known, table, rows)
    elif placement.method is None:
        raise UserError(Message("predict.no_places", file=name))
    else:
        places = load(sources, replace(recipe, placement=placement))
        if placement.method == "regions":
            rows = np.where(rows >= 0, rows, rows_by_region(known, places))
        if (rows >= 0).all():
            places = at_study_places(known, table, rows)
        elif places.unit != known.unit or not _same_projection(known, places):
            raise UserError(Message("predict.other_coordinates", file=name, unit=Message(f"model.unit_{known.unit}")))
        places = moved_to_study(known, places, rows)
    frame = places.frame.copy()
    for step in _missing_steps(analysis, frame):
        frame[step.new_name] = _derived(step, known, replace(table, frame=frame))
    return replace(places, frame=frame)


def _like(model: Placement, found: Placement, table: Table) -> Placement:
    if model.method == "coordinates" and {model.x, model.y} <= set(table.frame):
        return replace(found, method=model.method, x=model.x, y=model.y, crs=model.crs, unit=model.unit)
    if model.method == "regions" and not model.boundaries and model.names in table.frame:
        matches = tuple(match for match in model.matches if not match.row)
        return replace(model, matches=matches, points=(), skip_unplaced=False)
    return found


def _same_projection(known: Dataset, places: Dataset) -> bool:
    """Metres are comparable only in one projection, which shows in how they relate to longitude and latitude."""
    if known.unit == "degree" or known.shapes.crs is None or places.shapes.crs is None:
        return True
    centres = shapely.centroid(np.concatenate([known.shapes.to_numpy(), places.shapes.to_numpy()]))
    degrees = np.column_stack([np.ones(len(centres)), shapely.get_x(centres), shapely.get_y(centres)])
    coords = np.concatenate([known.coords, places.coords])
    usable = np.isfinite(degrees + coords[:, :1]).all(axis=1)
    fitted = usable & (np.arange(len(coords)) < len(known))
    expected = degrees @ np.linalg.lstsq(degrees[fitted], coords[fitted])[0]
    misfit, new = np.linalg.norm(expected - coords, axis=1), usable & ~fitted
    allowed = misfit[fitted].max() + _MISFIT * np.linalg.norm(np.ptp(expected[usable], axis=0))
    return not new.any() or bool(np.median(misfit[new]) <= allowed)


def _missing_steps(analysis: Analysis, frame: pd.DataFrame) -> list[Derived]:
    """Those that make a column the model needs and the file lacks, as far as the file has their sources."""
    recipe, wanted, steps = analysis.dataset.recipe, set(needed_columns(analysis)) - set(frame), list[Derived]()
    for step in reversed(recipe.preparation.derived if recipe else ()):
        if step.new_name in wanted:
            steps.insert(0, step)
            wanted |= set(step.sources) - set(frame)
    available, possible = set(frame), []
    for step in steps:
        if set(step.sources) <= available:
            possible.append(step)
            available.add(step.new_name)
    return possible


def _derived(step: Derived, known: Dataset, table: Table) -> np.ndarray:
    """Made beneath the model's own rows, so that a standardised variable keeps its scale, and one class is no fault."""
    sources, count = list(dict.fromkeys(step.sources)), len(known)
    frame = pd.concat([known.frame[sources], table.frame[sources]], ignore_index=True)
    both = replace(table, frame=frame, row_numbers=np.concatenate([known.row_numbers, table.row_numbers]))
    values = add_variables(both, [step], known.measures).frame[step.new_name]
    if step.kind == "standardise":
        values = (values - values.iloc[:count].mean()) / values.iloc[:count].std(ddof=1)
    return np.asarray(values.iloc[count:])
