"""What a release offered stays: public-names.txt only gains lines. `python -m tests.test_public_names` prints it."""

import argparse
import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import gwcore
import gwcore.diagnostics
import gwdash
from gwdash.texts import Translator


def describe(name, thing):
    yield name
    if inspect.isfunction(thing):
        for position, parameter in enumerate(inspect.signature(thing).parameters.values()):
            is_positional = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
            if parameter.name != "self":
                yield f"{name}({parameter.name}){f' at {position}' if is_positional else ''}"
    elif inspect.isclass(thing):
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        for member in sorted({*fields, *dir(thing)} - set(dir(ValueError))):
            if not member.startswith("_"):
                yield from describe(f"{name}.{member}", getattr(thing, member, None))


def offered():
    for module in (gwcore, gwcore.diagnostics, gwdash):
        for name in module.__all__:
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))
    for command in ("serve", "table", "fit", "export", "boundaries"):
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"gwdash.cli.{command}").add_arguments(parser, Translator("en"))
        for action in parser._actions:
            for flag in action.option_strings:
                yield from (f"gwdash {command} {flag} {choice}".strip() for choice in ("", *(action.choices or ())))


def test_no_public_name_is_lost_and_none_is_added_unawares():
    promised = set(Path(__file__).with_name("public-names.txt").read_text(encoding="utf-8").splitlines())
    assert promised - set(offered()) == set()
    assert set(offered()) - promised == set()


if __name__ == "__main__":
    print("\n".join(offered()))
