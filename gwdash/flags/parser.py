"""Parsing flags that do not come from the command line."""

import argparse
from typing import NoReturn


class RaisingParser(argparse.ArgumentParser):
    """Raises `ValueError` where argparse would end the program."""

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)

    def is_off_unless_given(self, keyword: str) -> bool:
        """Whether there is such a flag, with no ``--no-`` form."""
        flag, known = keyword.replace("_", "-"), self._option_string_actions
        return f"--{flag}" in known and f"--no-{flag}" not in known
