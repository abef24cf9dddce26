"""Time and memory of reading, at one size and at ten times that, and of refusing what is past the limits.

Each file is read in a fresh process. Where the system can, that process has its address space capped at 2 GB.
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xlsxwriter

MEASURE = """
import json, os, sys, threading, time, psutil
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # as the command does
process = psutil.Process()
if hasattr(process, "rlimit"):
    process.rlimit(psutil.RLIMIT_AS, (2**31, 2**31))
from gwdash.flags.reading import uploads_from
from gwdash.reading import read
from gwdash.texts import UserError
if not sys.argv[1].endswith(("csv", "xlsx", "zip")):
    import gwdash.reading.spatial.shapefile
peak = base = process.memory_info().rss
def watch():
    global peak
    while not time.sleep(0.02):
        try:
            peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children()]))
        except psutil.Error:
            pass
threading.Thread(target=watch, daemon=True).start()
start = time.perf_counter()
try:
    outcome = "{:,} × {:,}".format(*read(uploads_from(sys.argv[1])).frame.shape)
except UserError as error:
    outcome = "refused: " + error.message.key.partition(".")[2].replace("_", " ")
print(json.dumps([outcome, time.perf_counter() - start, (max(peak, process.memory_info().rss) - base) / 2**20]))
"""


def sample(rows: int, columns: int) -> pd.DataFrame:
    values = np.random.default_rng(0).uniform(0, 5000, (rows, columns)).round(2)
    frame = pd.DataFrame(values, columns=[f"x{column}" for column in range(columns)])
    return frame.assign(name=[f"Desa {row}" for row in range(rows)])


def write_csv(path: Path, rows: int, columns: int = 47) -> None:
    header, _, block = sample(min(rows, 1000), columns).to_csv(sep=";", decimal=",", index=False).partition("\n")
    path.write_bytes(f"{header}\n".encode() + block.encode() * max(1, rows // 1000))


def write_xlsx(path: Path, rows: int, far_cell: str = "") -> None:
    frame = sample(rows, 9)
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([list(frame), *frame.itertuples(index=False)]):
            sheet.write_row(number, 0, row)
        if far_cell:
            sheet.write(far_cell, "x")


def write_layer(path: Path, rows: int) -> None:
    centres = shapely.points(np.random.default_rng(0).uniform([95, -10], [140, 5], (rows, 2)))
    gpd.GeoDataFrame(sample(rows, 9), geometry=shapely.buffer(centres, 0.01, quad_segs=6), crs=4326).to_file(path)


def write_bomb(path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.csv", "w") as out,
    ):
        for _ in range(1025):
            out.write(b"1,2\n" * 2**18)


def report(label: str, path: Path, write: Callable[..., None], *arguments: int | str) -> None:
    write(path, *arguments)
    size = sum(part.stat().st_size for part in path.parent.iterdir()) / 2**20
    done = subprocess.run([sys.executable, "-c", MEASURE, path], stdout=subprocess.PIPE, check=True)
    outcome, seconds, megabytes = json.loads(done.stdout)
    print(f"| {label} | {size:.1f} | {outcome} | {seconds:.2f} | {megabytes:.0f} |", flush=True)
    for part in path.parent.iterdir():
        part.unlink()


def main() -> None:
    print("| File | MB | Result | Seconds | Extra memory, MB |\n|---|--:|---|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases: list[tuple[str, str, Callable[..., None], int]] = [
            ("CSV, decimal commas", "a.csv", write_csv, 50_000),
            ("xlsx", "a.xlsx", write_xlsx, 8_400),
            ("Shapefile", "a.shp", write_layer, 8_400),
            ("GeoPackage", "a.gpkg", write_layer, 8_400),
            ("GeoJSON", "a.geojson", write_layer, 8_400),
        ]
        for label, file, write, rows in cases:
            report(label, folder / file, write, rows)
            report(label, folder / file, write, 10 * rows)
        report("CSV over 200 MB", folder / "a.csv", write_csv, 600_000)
        report("CSV of 600,000 rows", folder / "a.csv", write_csv, 600_000, 9)
        report("CSV of 3,000 columns", folder / "a.csv", write_csv, 1000, 3000)
        report("Zip that unpacks to over 1 GB", folder / "a.zip", write_bomb)
        report("xlsx with a cell at XFD1048576", folder / "a.xlsx", write_xlsx, 10, "XFD1048576")
        report("xlsx with a cell at BXX500000", folder / "a.xlsx", write_xlsx, 10, "BXX500000")


if __name__ == "__main__":
    main()
