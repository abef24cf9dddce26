import socket
import subprocess
import sys
import tomllib

import psutil

from gwdash.cli import main
from gwdash.resources import APP_ROOT


def test_the_server_listens_on_this_computer_only():
    command = [sys.executable, "-m", "gwdash", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=APP_ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            announced = server.stdout.readline()
            (listening,) = [c.laddr for c in psutil.Process(server.pid).net_connections() if c.status == "LISTEN"]
        finally:
            server.terminate()
    assert listening.ip == "127.0.0.1"
    assert f"http://127.0.0.1:{listening.port}" in announced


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
