"""What to make of several files that arrive together."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from gwdash.dataset.loading import suggest
from gwdash.dataset.next_round import with_rounds_stacked
from gwdash.dataset.recipe import Join, OtherFile, Placement, Recipe
from gwdash.dataset.service_areas import lists_villages, with_service_areas
from gwdash.dataset.sources import Sources, free_name
from gwdash.reading import ReadOptions, Upload
from gwdash.reading.limits import MAX_UPLOAD_BYTES, check_upload, size_of
from gwdash.reading.options import SHAPEFILE_PARTS
from gwdash.texts import Message, UserError


def grouped(uploads: Sequence[Upload], most_bytes: int = MAX_UPLOAD_BYTES) -> dict[str, list[Upload]]:
    """The files by name, a shapefile's parts together under the name of its .shp."""
    check_upload(size_of(uploads), most_bytes)
    paths = [PurePosixPath(upload.name.lower()) for upload in uploads]
    mains = {path.stem: upload.name for path, upload in zip(paths, uploads, strict=True) if path.suffix == ".dbf"}
    mains |= {path.stem: upload.name for path, upload in zip(paths, uploads, strict=True) if path.suffix == ".shp"}
    files: dict[str, list[Upload]] = {}
    for path, upload in zip(paths, uploads, strict=True):
        if path.suffix in SHAPEFILE_PARTS:
            files.setdefault(mains.setdefault(path.stem, upload.name), []).append(upload)
        else:
            files[free_name(upload.name, files)] = [upload]
    return files


def suggest_for_files(files: dict[str, list[Upload]]) -> tuple[Sources, Recipe]:
    """The first table is the main one, others are stacked under it or joined to it, and shapes give the boundaries."""
    sources = Sources(files)
    spatial = [name for name in files if sources.table(name, ReadOptions()).geometry is not None]
    if len(spatial) > 1:
        raise UserError(Message("places.several_maps", files=spatial))
    main, *others = [name for name in files if name not in spatial] or spatial
    recipe = with_second_tables(sources, suggest(sources, main), others)
    if spatial and main not in spatial:
        recipe = replace(recipe, placement=with_boundaries(recipe.placement, spatial[0]))
    return sources, recipe


def with_second_tables(sources: Sources, recipe: Recipe, files: Sequence[str]) -> Recipe:
    """Each is a later round of a table, or the list of its units' villages, or else more columns for it."""
    main, joins = sources.table(recipe.file, recipe.reading), []
    for file in files:
        if lists_villages(main, sources.table(file, ReadOptions())):
            recipe = replace(recipe, placement=with_service_areas(recipe.placement, main, file))
        else:
            joins.append(Join(OtherFile(file)))
    return with_rounds_stacked(sources, replace(recipe, joins=(*recipe.joins, *joins)), joins)


def with_boundaries(placement: Placement, file: str) -> Placement:
    """The columns to match by are left to be found from the two files."""
    if placement.service_areas:
        return replace(placement, boundaries=OtherFile(file), village_matches=())
    if placement.method == "coordinates" and placement.x and placement.y:
        return replace(placement, names="", layer=None, boundaries=OtherFile(file), matches=())
    return Placement("regions", boundaries=OtherFile(file))
