"""Each recipe of docs/development.md is followed in a copy of the source, and its dummy goes through every export."""

import io
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from gwdash.exports import EXPORTS
from tests.ui.helpers import simulated

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
SETTINGS, KINDS = "gwdash/analysis/spec/settings.py", "gwdash/analysis/spec/kinds.py"
FAMILIES, FITS = "gwdash/analysis/spec/families.py", "gwdash/analysis/fitting/fits.py"
SETTING_TEXTS = "assets/texts/setting.toml"
LAST_FIELD = "\n    def __post_init__"
# Runs in the copy: the command, and then the pages on the project that it wrote.
WALK = """
import sys
from pathlib import Path
import gwdash
from gwdash.cli import main
from gwdash.project import read_project
from gwdash.texts.translator import catalogue
from tests.ui.helpers import App

assert Path(gwdash.__file__).parents[1] == Path.cwd()
assert main(sys.argv[2:]) == 0
analysis = read_project(next(Path("out").glob("*.gwdash")))
app = App(dataset=analysis.dataset, settings=analysis.settings, last_analysis=analysis)
for page in ("bandwidth", "results", "model"):
    assert not app.go(page).errors, (page, app.errors)
exec(sys.argv[1])
"""


class Copy:
    def __init__(self, root, recipe):
        self.root = root
        self.recipe = (ROOT / "docs/development.md").read_text(encoding="utf-8").split(f"**{recipe}.**")[1]
        self.recipe = self.recipe.split("\n**")[0]
        for name in ("gwdash", "gwcore", "assets", "pages"):
            shutil.copytree(ROOT / name, root / name)
        for name in ("data", "static", "tests", ".streamlit"):
            (root / name).symlink_to(ROOT / name)
        shutil.copy(ROOT / "app.py", root)
        dataset = simulated(30)
        places = {"name": dataset.names, "lon": dataset.coords[:, 0], "lat": dataset.coords[:, 1]}
        dataset.frame.assign(**places).to_csv(root / "java.csv", index=False)

    def insert(self, path, before, new, *, of_recipe=True):
        """Only in a file that the recipe names."""
        assert not of_recipe or f"`{path.removeprefix('gwdash/analysis/')}`" in self.recipe, path
        text = (self.root / path).read_text(encoding="utf-8")
        assert before in text, (path, before)
        at = text.index(before) if before else len(text)
        (self.root / path).write_text(text[:at] + new + text[at:], encoding="utf-8")

    def word(self, path, *, of_recipe=True, **texts):
        lines = (f'{key}.{language} = "{text}"\n' for key, text in texts.items() for language in ("en", "id"))
        self.insert(path, "", "".join(lines), of_recipe=of_recipe)

    def fit(self, flags, then=""):
        """The text of each export that has any, by extension."""
        command = ["fit", "java.csv", "--predictors", "a", *flags.split(), "--out", "out"]
        done = subprocess.run(
            [sys.executable, "-c", WALK, then, *command, "--export", *EXPORTS],
            cwd=self.root,
            env=os.environ | {"PYTHONPATH": str(self.root)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr[-3000:]
        files = list((self.root / "out").iterdir())
        for export in EXPORTS.values():
            assert any(path.name.endswith(export.extension) and path.stat().st_size for path in files), export
        return {path.suffix[1:]: text_of(path.read_bytes()) for path in files}


def text_of(content):
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".json")))
        content = re.sub(rb"<[^>]*>", b"", content)
    return content.decode(errors="ignore")


def test_a_setting(tmp_path):
    copy = Copy(tmp_path, "A setting")
    fields = {
        "damping": "float = setting(0.5",
        "rounds": "int | None = setting(None",
        "gently": "bool = setting(False",
        "manner": 'Literal["slow", "fast"] = setting("slow"',
    }
    for name, field in fields.items():
        copy.insert(SETTINGS, LAST_FIELD, f'    {name}: {field}, "fit", advanced=True, listed=True)\n')
        copy.word(SETTING_TEXTS, **{name: f"Dummy {name}", f"{name}_help": "Help", f"{name}_flag": "flag"})
    copy.word(SETTING_TEXTS, manner_slow="slowly", manner_fast="at once")
    texts = copy.fit(
        "--response y --damping 0.25 --rounds 7 --gently --manner fast",
        then="""
assert [app.control(name).value for name in ("damping", "rounds", "gently")] == [0.25, 7, True]
app.set("damping", 0.75).set("rounds", 9)
assert (app.space.settings.damping, app.space.settings.rounds) == (0.75, 9) and not app.errors
assert not analysis.is_fit_of(analysis.dataset, app.space.settings)
assert app.set("rounds", None).space.settings.rounds is None and not app.errors
""",
    )
    assert all(f"Dummy {name}" in texts[export] for name in fields for export in ("docx", "xlsx"))
    assert "--damping 0.25 --rounds 7 --gently --manner fast" in texts["docx"]


@pytest.mark.parametrize(
    ("like", "traits", "flags"),
    [
        ("Poisson", '"count", "log", "GWDR"', "--response cases --exposure people"),
        ("Gaussian", '"measure", "identity", "GWDR", least_squares=True', "--response y"),
    ],
    ids=["count", "measure"],
)
def test_a_family(tmp_path, like, traits, flags):
    copy = Copy(tmp_path, "A family")
    (tmp_path / "gwcore/_families/dummy.py").write_text(
        f"from gwcore._families.{like.lower()} import {like}\nclass Dummy({like}):\n    name = 'dummy'\n"
    )
    copy.insert("gwcore/_families/__init__.py", "FAMILY_TABLE:", "from gwcore._families.dummy import Dummy\n")
    copy.insert("gwcore/_families/__init__.py", "Gaussian(), ", "Dummy(), ")
    copy.insert(FAMILIES, '"gaussian", "poisson"', '"dummy", ')
    copy.insert(FAMILIES, '    "gaussian": ', f'    "dummy": Traits({traits}),\n')
    copy.word(SETTING_TEXTS, family_dummy="Dummyish")
    texts = copy.fit(f"{flags} --family dummy --conclude", then='assert app.control("family").value')
    assert all("GW Dummyish regression" in texts[export] for export in ("docx", "xlsx", "html", "gpkg"))
    assert "GWDR" in texts["docx"] and '"dummy"' in texts["json"]


def test_a_kind_of_model(tmp_path):
    copy = Copy(tmp_path, "A kind of model")
    copy.insert(SETTINGS, LAST_FIELD, '    dummy: bool = setting(False, "search", advanced=True)\n', of_recipe=False)
    copy.word(SETTING_TEXTS, of_recipe=False, dummy="Dummy", dummy_help="Help", dummy_flag="flag")
    copy.insert(KINDS, '"space-time", "panel", "penalised"', '"dummy", ')
    row = """    ModelKind(
        "dummy",
        is_asked=lambda s: s.dummy,
        asking=lambda _: {"dummy": True},
        leaving={"dummy": False},
        short=lambda s: "D" + s.traits.short,
        references=("huber",),
        options=frozenset({"bandwidth", "classical"}),
    ),
"""
    copy.insert(KINDS, '    ModelKind(\n        "multiscale"', row)
    copy.insert(FITS, '    "gw": ', '    "dummy": _WINDOWS,\n')
    copy.word("assets/texts/model.toml", kind_dummy="dummy", name_dummy="Dummyish {family} regression")
    texts = copy.fit(
        "--response y --dummy --conclude",
        then="""
assert app.set("stabilise", True).space.settings.kind.name == "gw"
assert "Dummy" in app.at.toast[0].value
""",
    )
    assert all("Dummyish Gaussian regression" in texts[export] for export in ("docx", "xlsx", "html", "gpkg"))
    assert "DGWR" in texts["docx"] and "Huber, P. J." in texts["docx"]


def test_a_result_section(tmp_path):
    copy = Copy(tmp_path, "A result section")
    blocks = """def _dummy(analysis):
    yield Paragraph("A dummy paragraph", "text")
    yield check_tables.ResultTable.from_rows("Dummy table", ["Dummy rows"], [(len(analysis.design),)])
    yield Map(analysis.dataset, maps.offered(analysis)[0].build)


"""
    copy.insert("gwdash/sections/contents.py", "SECTIONS = (", blocks)
    copy.insert("gwdash/sections/contents.py", '    Section("settings"', '    Section("dummy", _dummy),\n')
    copy.word("assets/texts/report.toml", dummy="Dummy part", dummy_introduction="Dummy lead", dummy_sheet="Dummy")
    texts = copy.fit(
        "--response y",
        then="""
app.space.choices.update(results_view="tables", shown_table="dummy")
assert "A dummy paragraph" in app.go("results").text and not app.errors
""",
    )
    assert all(words in texts["docx"] for words in ("Dummy part", "Dummy lead", "A dummy paragraph", "Dummy rows"))
    assert "Dummy rows" in texts["xlsx"]
