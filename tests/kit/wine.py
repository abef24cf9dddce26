"""A Windows to try the kit in. What is mended here is Wine's own gaps, which Windows does not have."""

import os
import subprocess
import time
from contextlib import contextmanager

PATIENCE = 300
BINUTILS = "x86_64-w64-mingw32-"
# Python's question to WMI aborts, a crash would wait for a debugger, and Wine's C runtime lacks crealf.
_OVERRIDES = "wbemprox=;winedbg.exe=;winemenubuilder.exe=;winebrowser.exe=;mscoree=;mshtml=;ucrtbase=n,b"
# Packages written in Rust need this library.
_PRIMITIVES = "LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
# Root could write to a read-only folder.
_AS_A_USER = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


class Wine:
    def __init__(self, prefix):
        self.drive, self.environment = (
            prefix / "drive_c",
            {
                "PATH": os.environ["PATH"],
                "HOME": str(prefix.parent),
                "LANG": "C.UTF-8",
                "OPENBLAS_NUM_THREADS": "1",
                "WINEPREFIX": str(prefix),
                "WINEDEBUG": "-all",
                "WINEDLLOVERRIDES": _OVERRIDES,
            },
        )
        prefix.mkdir()
        self._boot()
        (definition := prefix / "primitives.def").write_text(_PRIMITIVES)
        library = self.drive / "windows" / "system32" / "bcryptprimitives.dll"
        subprocess.run([f"{BINUTILS}as", "-o", prefix / "empty.o"], input=b"", check=True)
        subprocess.run([f"{BINUTILS}ld", "-shared", "-e0", "-o", library, prefix / "empty.o", definition], check=True)

    def _boot(self):
        """Apart from any test's pipes, which Wine's services would keep open."""
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        for words in (["wineserver", "-p"], ["wine", "winecfg", "-v", "win10"]):
            subprocess.run([*_AS_A_USER, *words], env=self.environment, check=True, timeout=PATIENCE, **quiet)

    def command(self, *words):
        return [*_AS_A_USER, "wine", *map(str, words)]

    def run(self, *words, cwd=None, timeout=PATIENCE):
        """A `pause` gets its key."""
        options = {"capture_output": True, "encoding": "utf-8", "errors": "replace", "timeout": timeout}
        return subprocess.run(self.command(*words), input="\n", cwd=cwd, env=self.environment, **options)

    @contextmanager
    def started(self, *words, log):
        """Until it is killed, with all of Wine. Python cannot start there with a file as its output, hence `cat`."""
        with log.open("wb") as file:
            cat = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=file)
            streams = {"stdin": subprocess.PIPE, "stdout": cat.stdin, "stderr": cat.stdin}
            with cat, subprocess.Popen(self.command(*words), env=self.environment, **streams) as process:
                try:
                    yield process
                finally:
                    self.kill()
                    self._boot()

    def kill(self):
        for flag in ("-k", "-w"):
            subprocess.run(["wineserver", flag], env=self.environment, check=False, timeout=PATIENCE)


def lines_of(path, count):
    """Once a file has that many."""
    deadline = time.monotonic() + PATIENCE
    while len(lines := path.read_text("utf-8", "replace").splitlines() if path.exists() else []) < count:
        assert time.monotonic() < deadline, lines
        time.sleep(0.1)
    return [line.strip() for line in lines]
