"""Parsing flags that do not come from the command line."""

import argparse
from typing import NoReturn


class RaisingParser(argparse.ArgumentParser):
    """Raises `ValueError` where argparse would end the program."""

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)

    def require_nothing(self) -> None:
        """For a caller that supplies the required values itself."""
        for action in self._actions:
            action.required = False

    @property
    def keywords(self) -> list[str]:
        return [flag.removeprefix("--").replace("-", "_") for flag in self._option_string_actions]

    def action_for(self, keyword: str) -> argparse.Action | None:
        return self._option_string_actions.get(f"--{keyword.replace('_', '-')}")

    def is_off_unless_given(self, keyword: str) -> bool:
        """Whether there is such a flag, with no ``--no-`` form."""
        flag, known = keyword.replace("_", "-"), self._option_string_actions
        return f"--{flag}" in known and f"--no-{flag}" not in known
