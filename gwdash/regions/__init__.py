"""Where a table's rows are: by the names of regions, by another file's shapes, or by coordinates."""

from gwdash.regions.areas import are_area_codes, match_areas
from gwdash.regions.boundaries import LAYERS, LONGITUDE_LATITUDE, Boundaries, BuiltIn, built_in, interior_points
from gwdash.regions.coordinates import PLANE, UTM_ZONES, CoordinateUnit, LengthUnit, Point, locate, parse_crs
from gwdash.regions.detection import find_coordinates
from gwdash.regions.gazetteer import AREA_LEVELS, AreaLevel, CodeSystem, Gazetteer, code_digits
from gwdash.regions.indonesia import layer_of_codes, match_regions, recognise
from gwdash.regions.joining import KeyColumns, find_key_columns, join_rows
from gwdash.regions.matching import NOWHERE, Match, Matching, Rows, Unmatched
from gwdash.regions.mending import BadPoint, are_finite, distances_outside, far_points

__all__ = [
    "AREA_LEVELS",
    "LAYERS",
    "LONGITUDE_LATITUDE",
    "NOWHERE",
    "PLANE",
    "UTM_ZONES",
    "AreaLevel",
    "BadPoint",
    "Boundaries",
    "BuiltIn",
    "CodeSystem",
    "CoordinateUnit",
    "Gazetteer",
    "KeyColumns",
    "LengthUnit",
    "Match",
    "Matching",
    "Point",
    "Rows",
    "Unmatched",
    "are_area_codes",
    "are_finite",
    "built_in",
    "code_digits",
    "distances_outside",
    "far_points",
    "find_coordinates",
    "find_key_columns",
    "interior_points",
    "join_rows",
    "layer_of_codes",
    "locate",
    "match_areas",
    "match_regions",
    "parse_crs",
    "recognise",
]
