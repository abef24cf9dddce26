"""What a double-click runs: start the dashboard, or open the one that this copy of gwdash is already serving."""

import hashlib
import socket
import sys
import tempfile
import time
import webbrowser
from pathlib import Path
from typing import IO

HOST, PORTS = "127.0.0.1", range(8501, 8601)
HOW_TO_STOP = """Biarkan jendela ini terbuka selama Anda bekerja. Untuk berhenti, tutup jendela ini.
Keep this window open while you work. To stop, close this window.
"""
ALREADY_RUNNING = "gwdash sudah berjalan di {0}\ngwdash is already running at {0}"


def is_first(lock: IO[bytes]) -> bool:
    """Windows frees the lock when its process ends, however it ends, so it is never stale."""
    if sys.platform == "win32":
        import msvcrt

        try:
            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        except OSError:
            return False
    return True


def free_port() -> int:
    """The first of the usual ones, so that a tab left open finds gwdash again."""
    for port in (*PORTS, 0):
        try:
            with socket.create_server((HOST, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError:
            continue
    return PORTS[0]  # gwdash then says why it cannot listen


def answering_address(note: Path) -> str | None:
    try:
        port = int(note.read_text(encoding="ascii"))
        socket.create_connection((HOST, port), timeout=1).close()
    except (OSError, ValueError):
        return None
    return f"http://{HOST}:{port}"


def main() -> int:
    # One for each copy, so that a newer one does not open the older one's pages.
    name = hashlib.sha256(str(Path(__file__).resolve()).encode()).hexdigest()[:12]
    note = Path(tempfile.gettempdir(), f"gwdash-{name}.port")
    with note.with_suffix(".lock").open("ab") as lock:
        while not is_first(lock):
            if address := answering_address(note):
                print(ALREADY_RUNNING.format(address), flush=True)
                webbrowser.open(address)
                return 0
            time.sleep(0.5)
        port = free_port()
        note.write_text(str(port), encoding="ascii")
        print(HOW_TO_STOP, flush=True)
        from gwdash.cli import main as gwdash

        return gwdash(["serve", "--port", str(port), "--language", "id"])


if __name__ == "__main__":
    sys.exit(main())
