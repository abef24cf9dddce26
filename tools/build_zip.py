"""Builds one zip for Windows, with its own Python and everything installed.

python -m tools.build_zip FOLDER
"""

import argparse
import asyncio
import re
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from importlib.metadata import distributions
from pathlib import Path

import rattler
from packaging.utils import parse_wheel_filename

from tools.build_kit import PLATFORMS, ROOT, add_dependencies, pip

PYTHON = "3.12"
PARTS = ROOT / "tools" / "kit" / "zip"
MOST_BYTES = 700_000_000
LONGEST_PATH = 140
"""Windows unzips paths of up to 260 characters, and the user's own folder needs the rest."""

_NEEDLESS_PACKAGES = ("tk", "tzdata", "ca-certificates")
_NEEDLESS_IN_PYTHON = (
    *("CACHEDIR.TAG", "Library", "Scripts", "Tools", "conda-meta", "etc", "include", "libs", "share", "ssl"),
    *(f"Lib/{name}" for name in ("ensurepip", "idlelib", "lib2to3", "test", "tkinter", "turtledemo", "venv")),
    *("DLLs/_test*", "DLLs/_tkinter.pyd", "**/*.pdb", "**/__pycache__"),
)
_NEEDLESS_IN_LIBRARIES = (
    *("bin", "etc", "share", "**/tests", "*.dist-info/direct_url.json"),
    *(f"**/*.{ending}" for ending in ("a", "c", "cpp", "h", "lib", "pxd", "pxi", "pyi", "pyx")),
    *("pyarrow/include", "pyarrow/includes", "pyarrow/src", "pyarrow/*flight*", "pyarrow/*substrait*"),
    *("streamlit/.agents", "pydeck/nbextension", "plotly/labextension", "plotly/package_data/widgetbundle.js"),
)
_SELDOM_IMPORTED = r"site-packages.(altair|fontTools|pydeck)\b|graph_objs.[a-z]\w+[\\/]"
_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def build(folder: Path) -> Path:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        kit = scratch / "kit"
        parts = add_python(kit, scratch)
        version = add_libraries(kit / "python" / "Lib" / "site-packages", scratch / "wheels")
        add_licences(kit, parts)
        compile_ahead(kit / "python", scratch)
        # Notepad and cmd expect these line ends.
        for part in ("start-gwdash.bat", "BACA-SAYA.txt"):
            (kit / part).write_text((PARTS / part).read_text(encoding="ascii"), encoding="ascii", newline="\r\n")
        shutil.copy(PARTS / "start.py", kit / "python")
        folder.mkdir(parents=True, exist_ok=True)
        return write_zip(kit, folder / f"gwdash-{version}-windows.zip")


def install_python(prefix: Path, platform: rattler.Subdir, cache: Path) -> list[rattler.RepoDataRecord]:
    async def install() -> list[rattler.RepoDataRecord]:
        solved = await rattler.solve(
            ["conda-forge"], [f"python={PYTHON}"], platforms=[platform, rattler.Subdir("noarch")],
            virtual_packages=rattler.VirtualPackage.detect() if platform == rattler.Subdir.current() else [],
        )  # fmt: skip
        records = [record for record in solved if record.name.normalized not in _NEEDLESS_PACKAGES]
        await rattler.install(records, prefix, cache_dir=cache, platform=platform, show_progress=False)
        return records

    return asyncio.run(install())


def add_python(kit: Path, scratch: Path) -> list[str]:
    """Copies its packages' licences too, and returns a line about each."""
    python, lines = kit / "python", []
    for record in install_python(python, rattler.Subdir("win-64"), scratch / "cache"):
        name = record.name.normalized
        (unpacked,) = (scratch / "cache").glob(f"**/{record.file_name.removesuffix('.conda')}*/info")
        where = f"licences/{name}" if (unpacked / "licenses").exists() else ""
        if where:
            shutil.copytree(unpacked / "licenses", kit / where)
        lines.append(f"{name} {record.version} ({record.license}) {where}")
    # Beside python.exe they are found before any of the same name on the PATH.
    for library in (python / "Library" / "bin").glob("*.dll"):
        if not (python / library.name).exists():
            library.rename(python / library.name)
    remove(python, _NEEDLESS_IN_PYTHON)
    # With this file Python ignores the registry, PYTHONPATH and the user's own packages.
    (python / f"python{PYTHON.replace('.', '')}._pth").write_text("DLLs\nLib\nLib\\site-packages\n", encoding="ascii")
    return lines


def add_libraries(site: Path, wheels: Path) -> str:
    """Returns gwdash's version."""
    pip("wheel", "--no-deps", "--wheel-dir", wheels, ROOT)
    (own,) = wheels.glob("*.whl")
    add_dependencies(own, "windows", PYTHON)
    install_for_windows(site, "--no-deps", "--no-index", *sorted(wheels.iterdir()))
    remove(site, _NEEDLESS_IN_LIBRARIES)
    return str(parse_wheel_filename(own.name)[1])


def install_for_windows(folder: Path, *arguments: object) -> None:
    target = [f"--python-version={PYTHON}", *(f"--platform={one}" for one in PLATFORMS["windows"])]
    pip(
        "install",
        "--only-binary=:all:",
        "--no-compile",
        "--ignore-requires-python",
        "--target",
        folder,
        *target,
        *arguments,
    )


def remove(folder: Path, patterns: tuple[str, ...]) -> None:
    for pattern in patterns:
        for path in sorted(folder.glob(pattern), reverse=True):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def add_licences(kit: Path, lines: list[str]) -> None:
    heading = (
        "Bagian paket ini, lisensinya, dan letak teksnya.\nThis kit's parts, their licences, and where to read them.\n"
    )
    text = "\n".join([heading, *sorted([*lines, *_library_licences(kit)], key=str.lower), ""])
    (kit / "licences" / "README.txt").write_text(text, encoding="utf-8", newline="\r\n")


def _library_licences(kit: Path) -> Iterator[str]:
    site = kit / "python" / "Lib" / "site-packages"
    for library in distributions(path=[str(site)]):
        about = library.metadata.json
        classifiers = [one.split(" :: ")[-1] for one in about.get("classifier", ()) if one.startswith("License")]
        named = (
            about.get("license_expression") or ", ".join(classifiers) or str(about.get("license", "")).split("\n")[0]
        )
        texts = [file for file in library.files or () if _LICENCE.search(file.name) and (site / file).is_file()]
        if library.name == "gwdash":
            texts += [file for file in library.files or () if file.match("data/*/README.md")]
        places = "".join(f"\n    {(site / file).relative_to(kit).as_posix()}" for file in texts)
        yield f"{library.name} {library.version}{f' ({named})' if named else ''}{places}"


def compile_ahead(python: Path, scratch: Path) -> None:
    """Otherwise the first start is slow, and in a read-only folder every start. Unzipping changes files' times."""
    host = scratch / "host"
    install_python(host, rattler.Subdir.current(), scratch / "cache")
    program = next(path for path in (host / "python.exe", host / "bin" / "python") if path.exists())
    how = ["-qq", "-j0", "--invalidation-mode=unchecked-hash", "-s", str(python), "-x", _SELDOM_IMPORTED]
    subprocess.run([program, "-I", "-W", "ignore", "-m", "compileall", *how, python / "Lib"], check=True)


def write_zip(kit: Path, target: Path) -> Path:
    last = kit / "python" / "start.py"
    files = sorted((path for path in kit.rglob("*") if path.is_file()), key=lambda path: (path == last, path))
    names = [path.relative_to(kit).as_posix() for path in files]
    size, longest = sum(path.stat().st_size for path in files), max(names, key=len)
    if size > MOST_BYTES or len(longest) > LONGEST_PATH:
        raise SystemExit(f"The kit is too large, or a path too long: {size:,} bytes, and {longest}")
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path, name in zip(files, names, strict=True):
            archive.write(path, name)
    print(f"{target}: {target.stat().st_size / 1e6:.0f} MB, and {size / 1e6:.0f} MB in {len(files):,} files unzipped.")
    return target


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    build(parser.parse_args().folder)
