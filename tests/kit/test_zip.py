"""The zip for Windows, under Wine."""

import json
import re
import shutil
import subprocess
import zipfile
from contextlib import contextmanager

import pandas as pd
import pytest
from playwright.sync_api import expect

from gwdash.cli import main
from gwdash.exports import EXPORTS
from gwdash.resources import DATA
from tests.browser.helpers import ROOT, Visitor
from tests.kit.wine import BINUTILS, lines_of, windows_path

pytestmark = pytest.mark.slow

HDI = DATA / "examples" / "hdi_south_sulawesi_2014.csv"
PART_OF_WINDOWS = re.compile(
    r"api-ms-win-.*|(advapi32|bcrypt|bcryptprimitives|cabinet|comctl32|crypt32|d3d11|gdi32|iphlpapi|kernel32|msi"
    r"|d3dcompiler_47|dxgi|msvcrt|ncrypt|ntdll|ole32|oleaut32|pdh|powrprof|propsys|psapi|rpcrt4|secur32|shell32"
    r"|user32|userenv|version|webservices|winhttp|wininet|winmm|ws2_32)\.dll"
)
OF_FILES_AND_PROCESSES = ("reading", "saved", "project", "exports", "cli", "atlas", "test_userdata.py")


def launcher(folder):
    return "cmd", "/c", "call", windows_path(folder / "start-gwdash.bat")


def assert_same_tables(found, expected, **marks):
    pd.testing.assert_frame_equal(pd.read_csv(found), pd.read_csv(expected, **marks), rtol=1e-7, atol=1e-10)


def test_no_part_needs_a_library_that_windows_lacks(kit):
    """Wine has its own copies of Microsoft's runtimes, so running there cannot show this."""
    programs = [path for path in kit.rglob("*") if path.suffix.lower() in (".dll", ".pyd", ".exe")]
    headers = subprocess.run([f"{BINUTILS}objdump", "-p", *programs], capture_output=True, check=True).stdout
    needed = {name.decode().lower() for name in re.findall(rb"DLL Name: (\S+)", headers)}
    absent = needed - {path.name.lower() for path in programs}
    assert "kernel32.dll" in absent
    assert [name for name in absent if not PART_OF_WINDOWS.fullmatch(name)] == []


def test_it_carries_its_parts_licences(kit):
    listed = (kit / "licences" / "README.txt").read_text(encoding="utf-8")
    for library in kit.glob("python/Lib/site-packages/*.dist-info"):
        assert f" {library.stem.split('-')[1]}" in listed
    texts = re.findall(r"(?:python|licences)/\S+", listed)
    assert {"licences/python", "licences/openssl"} < set(texts) and all((kit / text).exists() for text in texts)


def test_started_from_inside_the_zip_it_says_to_unzip(kit_zip, wine, tmp_path):
    with zipfile.ZipFile(kit_zip) as archive:
        archive.extract("start-gwdash.bat", tmp_path)
        assert archive.namelist()[-1] == "python/start.py"
    done = wine.run("cmd", "/c", r".\start-gwdash.bat", cwd=tmp_path)
    assert done.returncode == 1 and "Ekstrak dulu" in done.stdout and "Unzip this file first" in done.stdout


def test_its_folder_cannot_be_written_to(kit, wine):
    done = wine.run(kit / "python" / "python.exe", "-c", "import sys; open(sys.prefix + '/new', 'w')")
    assert "PermissionError" in done.stderr


def test_a_fit_with_every_export_has_linuxs_numbers(kit, wine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(HDI, "IPM (baru) é.csv")
    fit = ["fit", "IPM (baru) é.csv", "--response", "hdi", "--predictors", "poverty_pct", "grdp_per_capita"]
    fit += ["--region", "regency", "--export", *EXPORTS, "--out"]
    done = wine.run(*launcher(kit), *fit, "hasil windows")
    assert done.returncode == 0, done.stderr
    assert main([*fit, "linux"]) == 0
    windows, linux = tmp_path / "hasil windows", tmp_path / "linux"
    assert sorted(path.name for path in windows.iterdir()) == sorted(path.name for path in linux.iterdir())
    assert_same_tables(windows / "local.csv", linux / "local.csv")
    found, expected = (pd.json_normalize(json.loads((one / "summary.json").read_bytes())) for one in (windows, linux))
    pd.testing.assert_frame_equal(found, expected, rtol=1e-7)
    sheets = pd.read_excel(windows / "report.xlsx", sheet_name=None, engine="calamine")
    for name, sheet in pd.read_excel(linux / "report.xlsx", sheet_name=None, engine="calamine").items():
        assert sheets[name].shape == sheet.shape


def test_a_refusal_reaches_the_caller(kit, wine):
    # Not by `call`, which in Wine turns every failure into 1.
    done = wine.run("cmd", "/c", r".\start-gwdash.bat", "table", "tidak ada.csv", "--language", "id", cwd=kit)
    assert (done.returncode, done.stdout) == (2, "") and "tidak ada.csv" in done.stderr


@contextmanager
def double_clicked(wine, folder, scratch):
    """Yields the file in which the stand-in for a browser lists the addresses that it was asked to open."""
    opened, log = wine.drive / "opened.txt", scratch / "console.txt"
    opened.unlink(missing_ok=True)
    (wine.drive / "browser.bat").write_text("@echo %1 >> C:\\opened.txt\r\n")
    wine.environment["BROWSER"] = "C:\\browser.bat"
    with wine.started(*launcher(folder), log=log):
        assert "sedang dimulai" in lines_of(log, 1)[0]
        (address,) = lines_of(opened, 1)
        assert "To stop, close this window" in (said := "\n".join(lines_of(log, 7))) and address in said
        yield opened


def test_a_study_outlives_a_kill_and_a_newer_kit_finds_it(kit, copy_of_kit, wine, browser, tmp_path):
    shutil.copy(HDI, table := tmp_path / "IPM (baru) é.csv")
    with double_clicked(wine, kit, tmp_path) as opened:
        (address,) = lines_of(opened, 1)
        again = wine.run(*launcher(kit))
        assert again.returncode == 0 and "already running" in again.stdout
        assert lines_of(opened, 2) == [address, address]

        user = Visitor(browser, address, "id").open().upload(table)
        user.go("model").choose("response", "hdi").choose("predictors", "poverty_pct").go("results")
        user.go("export").click("Command Prompt")
        with user.page.expect_download() as started:
            user.widget("download_csv").locator("button:visible").click()
        line = user.widget("repeat_command").locator("code").inner_text()
        assert kit.name in line
        typed = f"import subprocess, sys; sys.exit(subprocess.call({line!a}, shell=True))"
        (tmp_path / "typed.py").write_text(typed)
        repeated = wine.run(kit / "python" / "python.exe", "typed.py", cwd=tmp_path)
        assert repeated.returncode == 0, repeated.stderr
        assert_same_tables(tmp_path / "results" / "local.csv", started.value.path(), sep=";", decimal=",")
        expect(user.page.get_by_test_id("stSidebar")).to_contain_text(user.t("saved.saved"))
        user.assert_sound()
        user.page.close()

    user.context.clear_cookies(name=re.compile(r"gwdash_\d+"))  # as closing the browser does
    with double_clicked(wine, copy_of_kit, tmp_path) as opened:
        (user.url,), user.page = lines_of(opened, 1), user.context.new_page()
        user.context.unroute_all()
        user.open().widget("recent").get_by_role("button", name=user.t("saved.open")).click()
        expect(user.widget("data_ready")).to_contain_text(table.name)
        user.go("export")
        assert "poverty_pct" in user.widget("repeat_command").inner_text()
        user.assert_sound()
    user.context.close()


def test_the_tests_of_files_processes_and_encodings_pass_there(copy_of_kit, wine, tmp_path):
    from tools.build_zip import install_for_windows

    tools, python = tmp_path / "tools", copy_of_kit / "python"
    needed = ("pytest", "pytest-xdist", "colorama", "hypothesis", "openpyxl", "statsmodels")
    install_for_windows(tools, "-c", ROOT / "constraints.txt", *needed)
    (tools / "sitecustomize.py").write_text("import _winapi\ndel _winapi.CopyFile2  # which Wine lacks\n")
    (paths,) = python.glob("*._pth")
    # After the kit's own folders, so that it is the kit's gwdash that is tested.
    lines = [*paths.read_text().splitlines(), windows_path(tools), windows_path(ROOT), "import site"]
    paths.unlink()
    paths.write_text("\n".join(lines) + "\n", encoding="utf-8")
    shutil.rmtree(next(wine.drive.glob("users/*/AppData/Roaming/Python")))
    options = ["-q", "-n2", "--dist=loadfile", "-m", "not slow", "-o", "pythonpath=", "-p", "no:cacheprovider"]
    folders = [f"tests/{name}" for name in OF_FILES_AND_PROCESSES]
    done = wine.run(python / "python.exe", "-m", "pytest", *options, "--tb=short", *folders, cwd=ROOT, timeout=2400)
    print(done.stdout)
    assert done.returncode == 0 and re.search(r"\d{3} passed", done.stdout), done.stderr
