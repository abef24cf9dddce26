"""What to make of several files that arrive together."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from gwdash.dataset.loading import suggest
from gwdash.dataset.recipe import Join, OtherFile, Placement, Recipe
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
    """The first table is the main one, other tables are joined to it, and a file of shapes gives the boundaries."""
    sources = Sources(files)
    spatial = [name for name in files if sources.table(name, ReadOptions()).geometry is not None]
    if len(spatial) > 1:
        raise UserError(Message("places.several_maps", files=spatial))
    main, *others = [name for name in files if name not in spatial] or spatial
    recipe = replace(suggest(sources, main), joins=tuple(Join(OtherFile(name)) for name in others))
    if spatial and main not in spatial:
        recipe = replace(recipe, placement=with_boundaries(recipe.placement, spatial[0]))
    return sources, recipe


def with_boundaries(placement: Placement, file: str) -> Placement:
    """The columns to match by are left to be found from the two files."""
    if placement.method == "coordinates" and placement.x and placement.y:
        return replace(placement, names="", layer=None, boundaries=OtherFile(file), matches=())
    return Placement("regions", boundaries=OtherFile(file))
