"""`gwdash boundaries add` on an invented national file of about 1 GB: 84,000 villages that share their borders."""

import os
import tempfile
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from harness import print_header, print_row, timed, with_peak_memory

from gwdash.cli import main

ACROSS, CORNERS_A_SIDE, SIDE = 290, 185, 0.03


def row_of_villages(row: int) -> gpd.GeoDataFrame:
    """Squares bent by one smooth map, so that neighbours have the same corners."""
    columns, step = np.arange(ACROSS), np.arange(CORNERS_A_SIDE)
    full = np.full(CORNERS_A_SIDE, CORNERS_A_SIDE)
    ring = np.r_[np.c_[step, 0 * step], np.c_[full, step], np.c_[full - step, full], np.c_[0 * step, full - step]]
    grid = (ring + CORNERS_A_SIDE * np.c_[columns, np.full(ACROSS, row)][:, None]) * (SIDE / CORNERS_A_SIDE)
    corners = grid + 0.001 * np.sin(400 * grid[..., ::-1]) + [110, -4]
    regencies = 1101 + 100 * (row // 12) + columns // 16
    districts = 1000 * regencies + 10 * (1 + row % 12 // 3 * 4 + columns % 16 // 4)
    villages = 1000 * districts + 1 + row % 3 * 4 + columns % 4
    levels = {"ADM2_EN": regencies, "ADM3_EN": districts, "ADM4_EN": villages}
    names = {header: [f"Area {code}" for code in codes] for header, codes in levels.items()}
    codes = {"ADM4_PCODE": [f"ID{code}" for code in villages]}
    return gpd.GeoDataFrame(names | codes, geometry=shapely.polygons(corners), crs=4326)


def add(path: Path) -> float:
    seconds, status = timed(partial(main, ["boundaries", "add", str(path)]))
    assert status == 0
    return seconds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GWDASH_DATA_DIR"], path = folder, Path(folder, "villages.shp")
        for row in range(ACROSS):
            row_of_villages(row).to_file(path, mode="a" if row else "w")
        peak, seconds = with_peak_memory(partial(add, path))
        kept = next(Path(folder).rglob("*.parquet"))
        print_header("File (MB)", "Seconds", "Peak memory (MB)", "Kept (MB)")
        print_row(*(f"{each:.0f}" for each in (path.stat().st_size / 1e6, seconds, peak, kept.stat().st_size / 1e6)))
