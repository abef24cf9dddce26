"""Installs gwdash from the wheels beside this file, once, and then starts it. It needs only Python, and no internet."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

KIT = Path(__file__).resolve().parent
WORDS = {
    "version": (
        "Paket ini memerlukan Python {wanted} (64-bit), sedangkan yang terpasang Python {found}.",
        "This kit needs Python {wanted} (64-bit), and this is Python {found}.",
    ),
    "installing": (
        "Memasang gwdash di {folder}. Ini hanya sekali, dan perlu beberapa menit.",
        "Installing gwdash in {folder}. This happens once, and takes a few minutes.",
    ),
    "failed": (
        "Pemasangan gagal. Pastikan seluruh folder paket tersalin dan ada ruang disk 1,5 GB, lalu coba lagi.",
        "The installation failed. Check that the whole kit was copied and that 1.5 GB of disk is free, and try again.",
    ),
}


def say(key: str, **values: object) -> None:
    print("\n".join(words.format(**values) for words in WORDS[key]), flush=True)


def environment() -> Path:
    """On the computer's own disk, and apart for each kit and each Python."""
    home = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    (wheel,) = (KIT / "wheels").glob("gwdash-*.whl")
    digest = hashlib.sha256(wheel.read_bytes() + sys.version.encode()).hexdigest()
    return Path(home, "gwdash-kit", digest[:8])


def main() -> int:
    wanted, found = (KIT / "pythons.txt").read_text().split(), "{}.{}".format(*sys.version_info)
    if found not in wanted or sys.maxsize < 2**32:
        say("version", wanted=" / ".join(wanted), found=found + " (32-bit)" * (sys.maxsize < 2**32))
        return 1
    folder = environment()
    python, done = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"), folder / "installed"
    if not done.exists():
        say("installing", folder=folder)
        from_kit = ["--isolated", "install", "--quiet", "--no-index", "--find-links", str(KIT / "wheels"), "gwdash"]
        steps = [[sys.executable, "-m", "venv", "--clear", str(folder)], [str(python), "-m", "pip", *from_kit]]
        if any(subprocess.call(step) for step in steps):
            say("failed")
            return 1
        done.touch()
    try:
        return subprocess.call([str(python), "-I", "-m", "gwdash", *sys.argv[1:]])
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
