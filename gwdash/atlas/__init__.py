"""Official boundaries of districts and villages, which a user adds once: read in pieces, simplified, and kept."""

from gwdash.atlas.atlas import Atlas
from gwdash.atlas.collection import Areas, Excerpt, areas_in, bps_codes, bps_holders
from gwdash.atlas.library import Library, installed

__all__ = ["Areas", "Atlas", "Excerpt", "Library", "areas_in", "bps_codes", "bps_holders", "installed"]
