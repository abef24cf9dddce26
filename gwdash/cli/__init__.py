"""The ``gwdash`` command. Bad input ends it with one message on standard error and exit status 2."""

import argparse
import errno
import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import NoReturn

from gwdash import __version__
from gwdash.texts import LANGUAGES, Translator, UserError

_COMMANDS = ("serve", "table", "fit", "brief", "update", "export", "boundaries")
_BAD_INPUT = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # The usage of `fit` is a screenful, and would bury the message.
        self.exit(_BAD_INPUT, f"{self.prog}: {message} ({self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows pipe would otherwise use a code page that has no α or ².
            stream.reconfigure(encoding="utf-8", errors="replace")
    t = Translator(_with_language(_Parser("gwdash", add_help=False), "").parse_known_args(words)[0].language)
    with _uncollected() if argv is None else nullcontext():
        arguments = _parser(words[0], t).parse_args(words)
    try:
        return int(arguments.run(arguments, t))
    except UserError as error:
        print(f"gwdash: {t(error.message)}", file=sys.stderr)
    except MemoryError:
        print(f"gwdash: {t('command.out_of_memory')}", file=sys.stderr)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        if not is_closed_pipe(error, sys.platform):
            raise
        # The reader, such as `head`, has what it wanted. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return _BAD_INPUT


def is_closed_pipe(error: OSError, platform: str) -> bool:
    """Windows reports one as an invalid argument."""
    is_invalid_write = platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or is_invalid_write


@contextmanager
def _uncollected() -> Iterator[None]:
    """Libraries' objects live until the end, and searching them for garbage would take a fifth of a small run."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _parser(chosen: str, t: Translator) -> argparse.ArgumentParser:
    parser = _Parser("gwdash", description=t("command.about"))
    parser.add_argument("--version", action="version", version=f"gwdash {__version__}")
    commands = parser.add_subparsers(required=True, metavar="|".join(_COMMANDS))
    for name in _COMMANDS:
        about = t(f"command.about_{name}")
        # No abbreviated flags: a script that used one would break when a later flag began the same way.
        command = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        if name == chosen:  # each command loads libraries that the others do not need
            module = import_module(f"gwdash.cli.{name}")
            module.add_arguments(_with_language(command, t("command.language")), t)
            command.set_defaults(run=module.run)
    return parser


def _with_language(parser: argparse.ArgumentParser, explanation: str) -> argparse.ArgumentParser:
    parser.allow_abbrev = False
    parser.add_argument("--language", choices=list(LANGUAGES), default="en", help=explanation)
    return parser
