import subprocess
import sys

import pytest

from gwdash.exports.repeat import command_line


@pytest.mark.skipif(sys.platform == "win32", reason="needs sh")
def test_sh_gets_every_word_as_it_was():
    words = ["plain", "two words", "50%", "it's", 'a "b"', "$HOME", "`x`", "a\\b", "hi!", "", "a&b", "ñ*"]
    line = command_line(["printf", "%s\\n", *words], "sh")
    assert subprocess.run(["sh", "-c", line], capture_output=True, text=True, check=True).stdout.splitlines() == words


@pytest.mark.parametrize(
    ("words", "shell", "line"),
    [
        (["a", "b c", "it's"], "cmd", 'a "b c" "it\'s"'),
        (["miskin (%)"], "cmd", '"miskin ("^%")"'),
        (['a "b"', "C:\\x y\\"], "cmd", '"a ""b""" "C:\\x y\\\\"'),
        (["C:\\My Python\\python", "it's $x"], "powershell", "& 'C:\\My Python\\python' 'it''s $x'"),
    ],
)
def test_windows_shells_get_their_own_quoting(words, shell, line):
    assert command_line(words, shell) == line
