import re
import socket
import subprocess
import sys
import tomllib
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest

from gwdash.cli import main
from gwdash.resources import APP_ROOT


@pytest.mark.slow
def test_the_server_listens_on_this_computer_only():
    command = [sys.executable, "-m", "gwdash", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=APP_ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            announced = server.stdout.readline()
            (listening,) = [c.laddr for c in psutil.Process(server.pid).net_connections() if c.status == "LISTEN"]
        finally:
            server.kill()
    assert listening.ip == "127.0.0.1"
    assert f"http://127.0.0.1:{listening.port}" in announced


@pytest.mark.slow
def test_the_server_stops_though_nobody_reads_its_output():
    command = [sys.executable, "-m", "gwdash", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=APP_ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = int(re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline())[1])
            # Once it answers, it has taken over the signal.
            with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
                connection.request("GET", "/_stcore/health")
                connection.getresponse()
            server.stdout.close()
            server.terminate()
            assert server.wait(timeout=30) is not None
        finally:
            server.kill()


def test_streamlit_run_is_as_private_as_the_command():
    config = tomllib.loads((APP_ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    assert config["server"]["address"] == "127.0.0.1"
    assert config["browser"]["gatherUsageStats"] is False


def test_a_port_in_use_is_a_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "--port" in capsys.readouterr().err


def test_a_damaged_project_is_refused_before_the_server_starts(tmp_path, capsys):
    (tmp_path / "study.gwdash").write_bytes(b"not a project")
    assert main(["serve", "--view", str(tmp_path / "study.gwdash")]) == 2
    assert "project" in capsys.readouterr().err
