import errno
import subprocess
import sys

import pytest

from gwdash.cli import is_closed_pipe, running
from gwdash.resources import APP_ROOT
from gwdash.texts import Translator, UserError


def test_windows_reports_a_closed_pipe_as_an_invalid_argument():
    invalid = OSError(errno.EINVAL, "Invalid argument")
    assert is_closed_pipe(invalid, "win32") and is_closed_pipe(BrokenPipeError(), "linux")
    assert not is_closed_pipe(invalid, "linux")
    assert not is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "a?.csv"), "win32")


def test_a_scheduler_without_gwdash_is_a_message(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(running, "_NEEDED_THERE", "not_installed_there")
    options = {"n_workers": 1, "processes": False, "dashboard_address": None}
    with (
        LocalCluster(host="127.0.0.1", protocol="tcp", **options) as cluster,
        pytest.raises(UserError) as refusal,
        running.executor_at(cluster.scheduler_address),
    ):
        pass
    assert refusal.value.message.key == "command.not_on_scheduler"
    assert "install" in Translator("en")(refusal.value.message).lower()


def test_a_plain_fit_loads_none_of_the_slow_libraries(tmp_path):
    table = APP_ROOT / "data" / "examples" / "hdi_south_sulawesi_2014.csv"
    words = ["fit", str(table), "--response", "hdi", "--predictors", "poverty_pct", "--out", str(tmp_path)]
    script = f"import sys; from gwdash.cli import main; main({words}); print(*sys.modules)"
    loaded = set(subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split())
    assert "gwcore" in loaded and not loaded & {"scipy.stats", "scipy.optimize", "matplotlib", "plotly", "streamlit"}
