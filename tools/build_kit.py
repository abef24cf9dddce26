"""Builds the offline kit: gwdash, its dependencies at the tested versions, and a launcher to double-click.

python tools/build_kit.py FOLDER [--system windows|linux] [--python 3.12 3.13]
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from email.parser import BytesParser
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

ROOT = Path(__file__).resolve().parents[1]
PLATFORMS = {
    "windows": ["win_amd64"],
    "linux": ["manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(17, 29))],
}
MARKERS = {
    "windows": {"sys_platform": "win32", "os_name": "nt", "platform_system": "Windows", "platform_machine": "AMD64"},
    "linux": {"sys_platform": "linux", "os_name": "posix", "platform_system": "Linux", "platform_machine": "x86_64"},
}
LAUNCHERS = {"windows": ("start-gwdash.bat", "\r\n"), "linux": ("start-gwdash.sh", "\n")}


def build(folder: Path, system: str, pythons: list[str]) -> None:
    wheels = folder / "wheels"
    shutil.rmtree(wheels, ignore_errors=True)
    pip("wheel", "--no-deps", "--wheel-dir", wheels, ROOT)
    (own,) = wheels.glob("*.whl")
    for python in pythons:
        add_dependencies(own, system, python)
    name, newline = LAUNCHERS[system]
    launcher = (ROOT / "tools" / "kit" / name).read_text(encoding="utf-8").replace("PYTHONS", ", ".join(pythons))
    (folder / name).write_text(launcher, encoding="utf-8", newline=newline)
    (folder / name).chmod(0o755)
    (folder / "pythons.txt").write_text("\n".join(pythons) + "\n")
    shutil.copy(ROOT / "tools" / "kit" / "launch.py", folder)


def add_dependencies(own: Path, system: str, python: str) -> None:
    """Level by level, since pip would read "only on Windows" as of the computer that builds the kit."""
    markers = MARKERS[system] | {"python_version": python, "python_full_version": f"{python}.0", "extra": ""}
    target = ["--only-binary=:all:", f"--python-version={python}", *(f"--platform={one}" for one in PLATFORMS[system])]
    found: dict[str, Path] = {}
    needed, newest = [], [own]
    while newest:
        needed += [requirement for wheel in newest for requirement in requirements_of(wheel, markers)]
        missing = {str(one) for one in needed if canonicalize_name(one.name) not in found}
        with tempfile.TemporaryDirectory() as scratch:
            if missing:
                pip("download", "--no-deps", "--dest", scratch, "-c", ROOT / "constraints.txt", *target, *missing)
            newest = [Path(shutil.copy(wheel, own.parent)) for wheel in Path(scratch).iterdir()]
        found |= {parse_wheel_filename(wheel.name)[0]: wheel for wheel in newest}
    for one in needed:
        if parse_wheel_filename((wheel := found[canonicalize_name(one.name)]).name)[1] not in one.specifier:
            raise SystemExit(f"{wheel.name} does not satisfy {one}. Correct constraints.txt.")


def requirements_of(wheel: Path, markers: dict[str, str]) -> Iterator[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.count("/") == 1 and name.endswith(".dist-info/METADATA"))
        lines = BytesParser().parsebytes(archive.read(name)).get_all("Requires-Dist", [])
    for requirement in map(Requirement, lines):
        if requirement.marker is None or requirement.marker.evaluate(markers):
            if requirement.extras:
                raise SystemExit(f"{wheel.name} needs {requirement}, and extras are not followed.")
            requirement.marker = None
            yield requirement


def pip(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *map(str, arguments)], check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--system", choices=PLATFORMS, default="windows")
    parser.add_argument("--python", nargs="+", default=["3.12", "3.13"])
    arguments = parser.parse_args()
    build(arguments.folder, arguments.system, arguments.python)
    print(f"The kit is in {arguments.folder}. Copy the whole folder, and start {LAUNCHERS[arguments.system][0]}.")
