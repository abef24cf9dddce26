"""Sources for a dataset whose files are not at hand, as when it comes from a project."""

from dataclasses import replace

import numpy as np

from gwdash.dataset.dataset import Dataset
from gwdash.dataset.file_periods import time_columns
from gwdash.dataset.kept import KeptPlaces, KeptTable
from gwdash.dataset.locations import Locations
from gwdash.dataset.recipe import Recipe
from gwdash.dataset.sources import Sources
from gwdash.dataset.stacking import place_columns
from gwdash.texts import Message, UserError


def reopened(dataset: Dataset) -> tuple[Sources, Recipe]:
    """Following the recipe gives the dataset again. One that kept no tables is its own, with what was joined to it."""
    if (recipe := dataset.recipe) is None:
        raise UserError(Message("rounds.no_recipe"))
    derived = [step.new_name for step in recipe.preparation.derived]
    frame = dataset.frame.drop(columns=derived, errors="ignore")
    own = KeptTable(recipe.file, frame, dataset.row_numbers, len(recipe.stack.rounds), recipe.reading.periods_across)
    sources = Sources()
    sources.kept = {table.file: table for table in dataset.tables or (own,)}
    sources.kept_places = _places(dataset, recipe, own) if dataset.placed.any() else None
    return sources, recipe if dataset.tables else replace(recipe, joins=())


def _places(dataset: Dataset, recipe: Recipe, own: KeptTable) -> KeptPlaces:
    placement, frame = recipe.placement, own.frame
    named = [placement.names] if placement.names in frame else []
    columns = list(dict.fromkeys([*named, *place_columns(own.table, time_columns(frame))]))
    points = frame[columns].assign(**{"/x": dataset.coords[:, 0], "/y": dataset.coords[:, 1]})[dataset.placed]
    if named and len(points.drop_duplicates([*named, "/x", "/y"])) == points[named[0]].nunique():
        columns = named
    rows = np.flatnonzero(dataset.placed)[~points.duplicated(columns or None).to_numpy()]
    names = dataset.areas or [dataset.places.names[place] for place in dataset.places.of_row]
    shapes = Locations(dataset.shapes, dataset.coords, dataset.unit).take(rows)
    keys = frame[columns].iloc[rows].reset_index(drop=True)
    return KeptPlaces(keys, tuple(names[row] for row in rows), shapes, dataset.credit)
