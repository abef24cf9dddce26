"""`gwdash boundaries`: add, list and remove the boundaries of districts and villages."""

import argparse
import sys
from pathlib import Path

from gwdash.atlas import installed
from gwdash.atlas.building import build
from gwdash.cli.running import progress_bar
from gwdash.texts import LANGUAGES, Translator, UserError


def add_arguments(parser: argparse.ArgumentParser, t: Translator) -> None:
    parser.epilog = t("atlas.where_to_get")
    actions = parser.add_subparsers(dest="action", required=True, metavar="add|list|remove")
    parsers = {}
    for name in ("add", "list", "remove"):
        about = t(f"atlas.about_{name}")
        parsers[name] = actions.add_parser(name, help=about, description=about, allow_abbrev=False)
        parsers[name].add_argument("--language", choices=list(LANGUAGES), help=t("command.language"))
    parsers["add"].add_argument("file", type=Path, metavar="FILE", help=t("atlas.flag_file"))
    parsers["remove"].add_argument("name", metavar="NAME", help=t("atlas.flag_name"))


def run(arguments: argparse.Namespace, t: Translator) -> int:
    if arguments.action == "add":
        _add(arguments.file, t)
    elif arguments.action == "remove":
        print(t("atlas.removed", name=installed().remove(arguments.name)))
    else:
        _list(t)
    return 0


def _add(path: Path, t: Translator) -> None:
    library = installed()
    with progress_bar(t("atlas.adding")) as progress:
        built = build(path, progress)
    earlier = [atlas.name for atlas in library.atlases()]
    atlas = library.keep(built.name, built.content)
    for notice in built.notices:
        print(t(notice.message), file=sys.stderr)
    print(t("atlas.again" if atlas.name in earlier else "atlas.added", atlas=atlas.summary, folder=str(library.folder)))
    if atlas.name != built.name:
        print(t("atlas.beside", name=built.name))


def _list(t: Translator) -> None:
    atlases = installed().atlases()
    for atlas in atlases:
        try:
            print(t(atlas.summary))
        except UserError as error:
            print(t(error.message))
    print(
        t("atlas.kept_in", folder=str(installed().folder))
        if atlases
        else f"{t('atlas.none')} {t('atlas.where_to_get')}"
    )
