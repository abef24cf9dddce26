"""`gwdash serve`: start the dashboard."""

import argparse
import io
import os
import socket
import sys
import threading
import time
import webbrowser
from contextlib import redirect_stdout, suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import TextIO

from gwdash.texts import Message, Translator, UserError

_SERVER = "gwdash.ui.server:serve"
_USUAL_PORTS = range(8501, 8601)
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_EVERY_INTERFACE = ("0.0.0.0", "::")


def add_arguments(parser: argparse.ArgumentParser, t: Translator) -> None:
    parser.add_argument("--port", type=int, metavar="N", help=t("command.port"))
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help=t("command.host"))
    parser.add_argument("--no-browser", action="store_true", help=t("command.no_browser"))
    parser.add_argument("--view", type=Path, metavar="PROJECT", help=t("command.view"))
    parser.add_argument("--allow-host", action="append", default=[], metavar="NAME", help=t("command.allow_host"))
    parser.add_argument("--keep", action=argparse.BooleanOptionalAction, help=t("saved.keep_flag"))
    parser.add_argument("--preload", action=argparse.BooleanOptionalAction, help=t("saved.preload_flag"))


def run(arguments: argparse.Namespace, t: Translator) -> int:
    if arguments.view:
        from gwdash.project import read_project

        read_project(arguments.view)
        os.environ["GWDASH_VIEW"] = str(arguments.view.resolve())
    os.environ["GWDASH_KEEP"] = "1" if keeps_studies(arguments.host, arguments.keep) else "0"
    os.environ["GWDASH_OWN_COMPUTER"] = "0" if serves_others(arguments) else "1"
    port = _free_port(arguments.host, arguments.port)
    if preloads(arguments):
        from gwdash.cli.preload import preload

        preload()
    reached_at = "127.0.0.1" if arguments.host in _EVERY_INTERFACE else arguments.host
    announcement = (reached_at, port, not arguments.no_browser, t, sys.stdout)
    threading.Thread(target=_announce, args=announcement, daemon=True).start()
    # In this process, so that Ctrl+C or a service manager stops the server itself on every platform.
    # Streamlit prints a line before it stops, and if that fails on a closed pipe it never stops. Its log is on stderr.
    with redirect_stdout(io.StringIO()), suppress(KeyboardInterrupt):
        resolve_name(_SERVER)(server_options(arguments.host, port, arguments.allow_host))
    return 0


def keeps_studies(host: str, asked: bool | None) -> bool:
    """Strangers' files are not written to this disk unless its owner asks."""
    return host in _LOOPBACK if asked is None else asked


def serves_others(arguments: argparse.Namespace) -> bool:
    return bool(arguments.no_browser or arguments.allow_host or arguments.host not in _LOOPBACK)


def preloads(arguments: argparse.Namespace) -> bool:
    """A server for other people starts a little later, so that they need not wait."""
    return bool(serves_others(arguments) and not arguments.view if arguments.preload is None else arguments.preload)


def server_options(host: str, port: int, allowed_hosts: list[str]) -> dict[str, object]:
    if allowed_hosts or host in _LOOPBACK:
        # Otherwise a web page could reach the server through a name that it points at this machine.
        allowed_hosts = [*allowed_hosts, *_LOOPBACK]
    return {
        "server.address": host,
        "server.port": port,
        "server.headless": True,
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
        # To print its welcome, Streamlit would ask an outside service for this machine's public address.
        "logger.hideWelcomeMessage": True,
        **({"server.allowedHosts": allowed_hosts} if allowed_hosts else {}),
    }


def _free_port(host: str, wanted: int | None) -> int:
    reason = ""
    for port in _USUAL_PORTS if wanted is None else (wanted,):
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            with socket.create_server((host, port), family=family) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError) as error:
            reason = str(error)
    raise UserError(Message("command.cannot_listen", host=host, port=wanted or _USUAL_PORTS[0], reason=reason))


def _announce(host: str, port: int, open_browser: bool, t: Translator, out: TextIO) -> None:
    """Give the address once the server answers at it."""
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.2)
    address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    print(t("command.serving", address=address), file=out, flush=True)
    if open_browser:
        webbrowser.open(address)
