"""A class of thirty opens the examples at the same moment: errors, waiting time, and the server's CPU time and memory.

Each visitor speaks Streamlit's WebSocket protocol to a freshly started server on this machine, so the times leave out
a browser's drawing; browser_maps.py measures that. Arguments go to `gwdash serve`: try `--no-preload`.
"""

import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Origin, Subprotocol

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gwdash.analysis.spec.studies import STUDIES
from tests.browser.helpers import serving

VISITORS = 30
PATIENCE = 90
POLL_SECONDS = 0.5


class Student:
    def __init__(self, socket: ClientConnection) -> None:
        self.socket, self.page, self.errors = socket, "", 0
        self.elements: list[Element] = []

    def open(self, page: str, query: str = "") -> None:
        self._ask(page, query)

    def click(self, key: str) -> None:
        """The simulated example has no other analysis, so its page is only shown again."""
        buttons = (element.button.id for element in self.elements if element.HasField("button"))
        self._ask(self.page, clicked=next((button for button in buttons if button.endswith(key)), ""))

    def _ask(self, page: str, query: str = "", clicked: str = "") -> None:
        """Returns when the page is complete. Each of these pages has a map, so one without is an error."""
        self.page, message = page or "results", BackMsg()
        message.rerun_script.page_name, message.rerun_script.query_string = page, query
        if clicked:
            message.rerun_script.widget_states.widgets.add(id=clicked, trigger_value=True)
        self.socket.send(message.SerializeToString())
        self._read_page()
        if self._has("progress"):
            time.sleep(POLL_SECONDS)
            self._ask(self.page)
        elif self._has("exception") or self._has_error() or not self._has("component_instance"):
            self.errors += 1

    def _read_page(self) -> None:
        self.elements = []
        while True:
            message = ForwardMsg.FromString(self.socket.recv(PATIENCE, decode=False))
            if message.delta.HasField("new_element"):
                self.elements.append(message.delta.new_element)
            if message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                return

    def _has(self, kind: str) -> bool:
        return any(element.WhichOneof("type") == kind for element in self.elements)

    def _has_error(self) -> bool:
        return any(element.HasField("alert") and element.alert.format == Alert.ERROR for element in self.elements)


STEPS: dict[str, Callable[[Student, str], None]] = {
    "Open an example (the server has just started)": lambda student, key: student.open("", f"example={key}"),
    "Run the recommended analysis": lambda student, _: student.click("recommended"),
    "Bandwidth page": lambda student, _: student.open("bandwidth"),
    "Briefing page": lambda student, _: student.open("briefing"),
    "Results page": lambda student, _: student.open("results"),
}


def connection(url: str) -> ClientConnection:
    return connect(
        url.replace("http", "ws") + "/_stcore/stream",
        origin=Origin(url),
        subprotocols=[Subprotocol("streamlit")],
        proxy=None,
        max_size=None,
        open_timeout=PATIENCE,
        ping_interval=None,
    )


def main() -> None:
    waits: dict[str, list[float]] = defaultdict(list)
    memory: dict[str, float] = defaultdict(float)
    spent: list[float] = []
    with serving("--preload", *sys.argv[1:]) as server:
        process = psutil.Process(server.process.pid)
        together = threading.Barrier(VISITORS, lambda: spent.append(sum(process.cpu_times()[:2])), PATIENCE)
        idle = process.memory_info().rss / 1e6

        def attend(number: int) -> int:
            with connection(server.url) as socket:
                student = Student(socket)
                for name, step in STEPS.items():
                    together.wait()
                    start = time.perf_counter()
                    step(student, list(STUDIES)[number % len(STUDIES)])
                    waits[name].append(time.perf_counter() - start)
                    memory[name] = max(memory[name], process.memory_info().rss / 1e6)
                together.wait()
                return student.errors

        with ThreadPoolExecutor(VISITORS) as pool:
            errors = sum(pool.map(attend, range(VISITORS)))
    print(f"| {VISITORS} visitors, all at once | Median wait (s) | Longest wait (s) | Server CPU (s) | Memory (MB) |")
    print("|---|---:|---:|---:|---:|")
    for (name, seconds), cpu in zip(waits.items(), np.diff(spent), strict=True):
        print(f"| {name} | {np.median(seconds):.1f} | {max(seconds):.1f} | {cpu:.1f} | {memory[name]:.0f} |")
    print(
        f"\nErrors: {errors} in {VISITORS * len(STEPS)} pages. "
        f"Before the first visitor the server took {spent[0]:.1f} s of CPU and {idle:.0f} MB."
    )


if __name__ == "__main__":
    main()
