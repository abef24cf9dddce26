"""Official boundaries of districts and villages, which a user adds once: read in pieces, simplified, and kept."""

from gwdash.atlas.atlas import Atlas
from gwdash.atlas.collection import Areas, areas_in, bps_codes
from gwdash.atlas.library import Library, installed

__all__ = ["Areas", "Atlas", "Library", "areas_in", "bps_codes", "installed"]
