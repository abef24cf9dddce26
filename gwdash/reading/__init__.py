"""From the bytes of a file to a `Table`: the one reader that the page and the command share."""

from gwdash.reading.options import ReadOptions, Upload
from gwdash.reading.reader import read, stray_cells
from gwdash.reading.table import Cell, Question, SetAside, Table, Understood

__all__ = ["Cell", "Question", "ReadOptions", "SetAside", "Table", "Understood", "Upload", "read", "stray_cells"]
