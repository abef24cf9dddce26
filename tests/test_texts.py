import ast
import math
import re
from pathlib import Path
from string import Formatter

import pytest

from gwdash.texts import Message, PValue, Ratio, Translator, escape_markdown
from gwdash.texts.translator import catalogue

ROOT = Path(__file__).parents[1]
SOURCES = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("gwdash/**/*.py")]
EN, ID = Translator("en"), Translator("id")


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def test_every_text_is_in_both_languages_with_the_same_values():
    for key, wordings in catalogue().items():
        assert wordings.keys() - {"en_one", "id_one"} == {"en", "id"}, key
        if key != "project.as_saved":  # it chooses between two stored wordings
            assert placeholders(wordings["en"]) == placeholders(wordings["id"]), key
        assert placeholders(wordings.get("en_one", "")) <= placeholders(wordings["en"]), key


def calls_with_a_key():
    areas = {key.partition(".")[0] for key in catalogue()}
    for path in SOURCES:
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and call.args and isinstance(call.args[0], ast.Constant):
                key, called = str(call.args[0].value), ast.unparse(call.func)
                if re.search(r"(^|\.)(Message|t|t\.markdown)$", called) and key.partition(".")[0] in areas:
                    yield f"{path.name}:{call.lineno}", key, {keyword.arg for keyword in call.keywords}


def test_every_key_in_the_code_exists_and_is_given_its_values():
    calls = list(calls_with_a_key())
    assert len(calls) > 100
    for place, key, given in calls:
        assert key in catalogue(), place
        assert None in given or placeholders(catalogue()[key]["en"]) <= given, place


@pytest.mark.parametrize(
    ("value", "english", "indonesian"),
    [
        (1234.5678, "1,234.57", "1.234,57"),
        (0.000584321, "0.0005843", "0,0005843"),
        (-2.5, "-2.5", "-2,5"),
        (5281314.0, "5,281,314", "5.281.314"),
        (2018, "2018", "2018"),
        (math.nan, "–", "–"),
        (Ratio(1.0005956), "1.000596", "1,000596"),
        (Ratio.interval(0.988, 1.000262)[0], "0.988000", "0,988000"),
        (Ratio.interval(0.988, 1.000262)[1], "1.000262", "1,000262"),
        (Ratio.interval(1.000262, 35.2)[1], "35.2", "35,2"),
        (Ratio(2.5), "2.5", "2,5"),
        (PValue(0.03), "0.0300", "0,0300"),
        (PValue(1e-9), "< 0.0001", "< 0,0001"),
        (list("abcdefghij"), "a, b, c, d, e, f, g, h and 2 more", "a, b, c, d, e, f, g, h dan 2 lainnya"),
    ],
)
def test_values_are_written_as_each_language_does(value, english, indonesian):
    assert (EN.value(value), ID.value(value)) == (english, indonesian)


def test_a_users_text_is_never_read_as_a_template_or_as_markdown():
    message = Message("input.empty_column", column="{rows} **x** $a$")
    assert "“{rows} **x** $a$”" in EN(message)
    assert r"“\{rows\} \*\*x\*\* \$a\$”" in EN.markdown(message)


@pytest.mark.parametrize(
    ("key", "values", "said"),
    [
        ("verdict.excess_zeros", {"seen": 1.0, "expected": 0.2}, "There is 1 zero,"),
        ("verdict.excess_zeros", {"seen": 11.0, "expected": 0.2}, "There are 11 zeros,"),
        ("prepare.ones", {"ones": 1, "rows": 9}, "1 of 9 rows gets"),
        ("understood.size", {"rows": 1, "columns": 2}, "1 row"),
        ("understood.size", {"rows": 1, "columns": 2}, "2 columns"),
        ("model.bandwidth_neighbours", {"value": 1.0}, "1 nearest neighbour"),
        ("plain.stated", {"link": Message("plain.stated", link="1 places")}, "1 places."),
    ],
)
def test_english_agrees_with_its_counts(key, values, said):
    written = EN(key, **dict.fromkeys(placeholders(catalogue()[key]["en"]), "x") | values)
    assert re.search(rf"{re.escape(said)}(?![s.])", written), written


def test_no_count_of_one_is_followed_by_a_plural():
    """A new counted noun goes into `agreement`, or its text gets an ``en_one``."""
    faults = []
    for key, wordings in catalogue().items():
        for _, name, spec, _ in Formatter().parse(wordings["en"]):
            if name == "count" or spec in (",", ",.0f"):
                written = EN(key, **dict.fromkeys(placeholders(wordings["en"]), "7") | {name: 1})
                faults += re.findall(
                    r"\b1 (?:more )?(?!\w+[su]s\b|\w*[^e]is\b|is\b|[hw]as\b|gets)[a-z]+s\b.{0,20}", written
                )
    assert faults == []


@pytest.mark.parametrize(
    ("typed", "escaped"),
    [
        ("poor_pct (%), Kab.Aceh 2019/2020 rata-rata", "poor_pct (%), Kab.Aceh 2019/2020 rata-rata"),
        ("_a_ a__b [x](y) a\\_b \\(", r"\_a\_ a\_\_b \[x\](y) a\\\_b \\("),
        ("1) a - b. c", r"1\) a \- b\. c"),
    ],
)
def test_only_marks_that_could_act_are_escaped(typed, escaped):
    assert escape_markdown(typed) == escaped
