"""A seeded walk through every page. No step may fail, or change any choice but that of the control it used.

Controls are found on the page by the keys that `gwdash.ui.controls` gives them, so a new one is walked too. The
Data page's panels have keys of their own. The choices are read from the saved study.
Set GWDASH_WALK_SEED to take another walk.
"""

import os
import random
import re
from dataclasses import asdict, replace

import pytest

from gwdash.analysis.spec.rules import revised
from gwdash.analysis.spec.settings import DECLARED, PRESETS
from gwdash.analysis.spec.studies import STUDIES
from gwdash.saved.folder import RECORD
from gwdash.saved.snapshot import read_record
from gwdash.texts import LANGUAGES, Translator
from gwdash.ui.routes import ROUTES
from tests.browser.helpers import serving

SEED = int(os.environ.get("GWDASH_WALK_SEED", "1"))
CHANGES_A_PAGE = 3
# A control may change the setting that its key names. These may change others.
ALSO_SETS = {
    "preset": set().union(*PRESETS.values()),
    "structure": {"multiscale", "global_predictors"},
    "response|predictors|exposure|trials|time_model": {"family", "exposure", "trials"},  # which follow the suggestion
    "bandwidth|search|manual": {"bandwidth", "location_bandwidths", "term_bandwidths", "allow_global"},
}
# The Data page's controls, and the parts of the recipe that each may change. Other columns may need other places.
DATA_SETS = {
    "data_reading-|arrange-": {"reading", "placement", "preparation"},
    "data_prepare-": {"preparation"},
    "measures-": {"preparation"},
    "data_(?!reading|prepare)": {"placement"},
}
LABEL_FIELD = re.compile(r"title|(variables|units)_\d+")
_KEYS = """elements => elements.filter(element => element.checkVisibility({contentVisibilityAuto: true}))
    .filter(element => element.querySelector(':is(input, button):enabled'))
    .flatMap(element => element.className.match(/st-key-(\\S+)--\\d+(?!\\S)/)?.[1]
        ?? (element.querySelector('input') && element.className.match(/st-key-(data_(reading|prepare)-\\S+)/)?.[1])
        ?? [])"""
_SHOWN = """elements => elements.map(
    element => element.type == 'checkbox' || element.type == 'radio' ? element.checked : element.value)"""


class Walk:
    def __init__(self, visitor, data, example):
        self.visitor, self.page, self.data, self.study = visitor, visitor.page, data, STUDIES[example]
        self.random, self.steps = random.Random(f"{SEED} {example}"), []
        self.main, self.popover = (self.page.get_by_test_id(name) for name in ("stMain", "stPopoverBody"))
        self.settings, self.labels, self.recipe = self.stored()

    def stored(self):
        """An example is not saved until it is changed."""
        records = sorted(self.data.glob(f"studies/*/*/{RECORD}"), key=lambda path: path.stat().st_mtime)
        if not records:
            return self.study.recommended, self.study.labels(), self.study.dataset(recommended=True).recipe
        record, _ = read_record(records[-1].read_bytes())
        return record.settings, record.labels, record.dataset.recipe

    def check(self, step, key=""):
        self.steps.append(f"{step} {key}")
        print(self.steps[-1], flush=True)
        self.visitor.settle(900)  # longer than a save waits
        self.visitor.assert_sound()
        assert self.page.get_by_test_id("stSidebar").get_by_test_id("stAlert").count() == 0, "the study is not saved"
        settings, labels, recipe = self.stored()
        parts = {part for pattern, names in DATA_SETS.items() if re.match(pattern, key) for part in names}
        assert {name for name, part in asdict(recipe).items() if part != asdict(self.recipe)[name]} <= parts
        if recipe != self.recipe:
            # The model is given up with its columns, and follows the data from several periods to one.
            self.settings = settings and revised(self.settings, time_model=settings.time_model)
        own = {name for name in DECLARED if name in key}
        own |= {name for pattern, names in ALSO_SETS.items() if re.search(pattern, key) for name in names}
        if settings or self.settings:
            chosen = {name: getattr(settings, name) for name in own}
            assert settings in (replace(self.settings, **chosen), revised(self.settings, **chosen))
        changed = {name for name, _ in words(labels) ^ words(self.labels)}
        assert len(changed) <= bool(LABEL_FIELD.fullmatch(key)), changed
        self.settings, self.labels, self.recipe = settings, labels, recipe

    def visit(self, name):
        self.visitor.go(name)
        self.check(f"go to {name}")
        # The Data page's controls may leave no study to walk through, so `rework_data` has a walk of its own.
        changes = 0 if name == "data" else CHANGES_A_PAGE
        self.random.choice([self.reload, self.switch_language])()
        if tabs := self.keys(self.main.locator('[class*="st-key-tabs_"]')):
            self.change(self.random.choice(tabs))
        self.open_folds()
        for _ in range(changes):
            if keys := [key for key in self.keys(self.main) if key not in tabs] or tabs:
                self.change(self.random.choice(keys))
        self.open_popovers(change=bool(changes))

    def rework_data(self):
        """One control of each panel. What is then shown must outlast another language, a reload and closed folds."""
        for pattern in (
            "measures-",
            "data_prepare-",
            "data_prepare-",
            "data_reading-|arrange-",
            "data_reading-|arrange-",
            "data_(?!r|p)",
        ):
            self.open_folds()
            if keys := [key for key in self.keys(self.main) if re.match(pattern, key)]:
                self.change(self.random.choice(keys))
                before = self.shown()
                self.switch_language()
                self.random.choice([self.reload, self.open_folds])()
                self.switch_language()
                assert self.shown() == before

    def shown(self):
        """Rows typed in words that cannot be read are no choice."""
        earlier, fields = None, []
        while fields != earlier:  # on a busy machine a fold's controls are drawn well after it opens
            self.open_folds()
            earlier, fields = fields, self.main.locator('input:not([type="file"])').evaluate_all(_SHOWN)
        return ["" if str(field).startswith("Typed") else field for field in fields]

    def reload(self):
        self.visitor.reload()
        self.check("reload")

    def switch_language(self):
        self.change("language")
        self.visitor.t = Translator(next(code for code in LANGUAGES if code != self.visitor.t.language))

    def open_folds(self):
        closed = self.main.locator("details:not([open]) > summary:visible")
        for _ in range(closed.count()):
            if closed.count():
                closed.first.click()
                self.page.wait_for_timeout(600)
        self.check("open the folds")

    def open_popovers(self, *, change):
        buttons = self.main.get_by_test_id("stPopoverButton").locator("visible=true")
        for number in range(buttons.count()):
            if number < buttons.count():
                buttons.nth(number).click()
                self.check("open a popover")
                if change and (keys := self.keys(self.popover)):
                    self.change(self.random.choice(keys))
                if self.popover.count():
                    self.main.locator("h1").first.dispatch_event("pointerdown")
                    self.page.keyboard.press("Escape")

    def keys(self, within):
        return within.locator('[class*="st-key-"]').evaluate_all(_KEYS)

    def change(self, key):
        control = self.visitor.widget(key)
        field = control.locator("input").first

        def holds(kind):
            return control.get_by_test_id(kind).count()

        if holds("stSelectbox") or holds("stMultiSelect"):
            field.click()
            self.page.wait_for_timeout(300)
            if not self.pick(self.page.locator('[role="option"]:not([aria-selected="true"])')) or holds(
                "stMultiSelect"
            ):
                self.page.keyboard.press("Escape")
        elif holds("stButtonGroup"):
            self.pick(control.locator('button:is([aria-checked="false"], [aria-pressed="false"]):enabled'))
        elif holds("stRadio"):
            self.pick(control.locator("label:has(input:enabled:not(:checked))"))
        elif holds("stCheckbox"):
            control.locator("label").first.click(position={"x": 8, "y": 8})
        elif holds("stNumberInput"):
            field.fill(self.random.choice(["0", "0.1", "20", ""]))
            field.press("Enter")
        elif holds("stTextInput"):
            field.fill(f"Typed {len(self.steps)}")
            field.press("Enter")
        elif holds("stSlider"):
            control.locator('[role="slider"], input').first.press("ArrowLeft")
        else:
            pytest.fail(f"The walk does not know how to use {key}")
        self.check("change", key)

    def pick(self, choices):
        if count := min(choices.count(), 6):  # a long list draws only its first rows
            choices.nth(self.random.randrange(count)).click()
        return count


def words(labels):
    named = {(kind, column): text for kind in ("variables", "units") for column, text in getattr(labels, kind).items()}
    return {(name, Translator("en").text(text)) for name, text in (named | {"title": labels.title}).items()}


EXAMPLES = pytest.mark.parametrize("example", ["hdi", "simulated"], ids=["one period", "several periods"])


@EXAMPLES
def test_no_step_fails_or_changes_another_choice(visit, tmp_path, example):
    with serving(data=tmp_path) as server:
        visitor = visit(server).open(f"/?example={example}&analysis=recommended")
        walk = Walk(visitor, tmp_path, example)
        for name in [*walk.random.sample(list(ROUTES), len(ROUTES)), "results"]:
            walk.visit(name)
        assert sum(step.startswith("change") for step in walk.steps) > 2 * len(ROUTES)
        assert "Traceback" not in server.log


@EXAMPLES
def test_a_control_of_the_data_changes_its_own_part_of_the_recipe_alone(visit, tmp_path, example):
    with serving(data=tmp_path) as server:
        visitor = visit(server).open(f"/explore?example={example}&analysis=recommended").go("data")
        walk = Walk(visitor, tmp_path, example)
        before = walk.recipe
        walk.rework_data()
        assert sum(step.startswith("change data_") for step in walk.steps) >= 3 and walk.recipe != before
        assert "Traceback" not in server.log
