"""From the bytes of a file to a `Table`: the one reader that the page and the command share."""

from gwdash.reading.columns import stray_cells
from gwdash.reading.options import ReadOptions, Upload
from gwdash.reading.reader import EXTENSIONS, read
from gwdash.reading.table import Cell, MarkQuestion, SetAside, Table, Understood, cell_text

__all__ = [
    "EXTENSIONS",
    "Cell",
    "MarkQuestion",
    "ReadOptions",
    "SetAside",
    "Table",
    "Understood",
    "Upload",
    "cell_text",
    "read",
    "stray_cells",
]
