"""Run `gwdash table`, `fit` and `serve` as installed beside this Python, in an empty folder."""

import json
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path

from gwdash.resources import APP_ROOT, DATA

COMMAND = str(Path(sys.executable).with_name("gwdash"))
EXAMPLE = str(DATA / "examples" / "hdi_south_sulawesi_2014.csv")
EXPORTS = ("docx", "xlsx", "gpkg", "html", "project")


def check_table(folder: Path) -> None:
    table = subprocess.run([COMMAND, "table", EXAMPLE], cwd=folder, check=True, capture_output=True)
    assert len(table.stdout.splitlines()) == 25
    # Some versions of pyarrow garble these without an error.
    names = [f"Kab. Béjé {number}" for number in range(40)]
    (folder / "names.csv").write_text("nama;y\n" + "".join(f" {name} ;1,5\n" for name in names), encoding="utf-8")
    table = subprocess.run([COMMAND, "table", "names.csv"], cwd=folder, check=True, capture_output=True)
    assert table.stdout.decode().splitlines()[1:] == [f"{name},1.5" for name in names]


def check_fit(folder: Path) -> None:
    model = ["--response", "hdi", "--predictors", "poverty_pct", "--region", "regency"]
    subprocess.run([COMMAND, "fit", EXAMPLE, *model, "--out", "out", "--export", *EXPORTS], cwd=folder, check=True)
    assert json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))["n"] == 24
    assert len(list((folder / "out").glob("report.*"))) == len(EXPORTS)


def check_serve(folder: Path) -> None:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([COMMAND, "serve", "--port", str(port), "--no-browser"], cwd=folder)
    try:
        leaflet = next((APP_ROOT / "static").rglob("leaflet.js"))
        assert fetch(f"http://127.0.0.1:{port}/app/{leaflet.relative_to(APP_ROOT).as_posix()}") == leaflet.read_bytes()
    finally:
        server.terminate()
        server.wait()


def fetch(address: str) -> bytes:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(120):
        try:
            return bytes(opener.open(address, timeout=10).read())
        except urllib.error.URLError:
            time.sleep(0.5)
    raise TimeoutError(address)


if __name__ == "__main__":
    assert APP_ROOT.name == "_app", f"gwdash is running from a checkout, {APP_ROOT}"
    with tempfile.TemporaryDirectory() as scratch:
        for check in (check_table, check_fit, check_serve):
            check(Path(scratch))
    print("The installed command works.")
