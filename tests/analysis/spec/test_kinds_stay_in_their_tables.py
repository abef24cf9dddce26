"""Code asks a kind's traits. Branching on the settings that choose a kind, or on its name, is the exception."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).parents[3] / "gwdash"
TABLES = ("analysis/spec/kinds.py", "analysis/fitting/fits.py")
SWITCHES = {"time_model", "multiscale", "global_predictors", "penalty", "robust"}


def conditions(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare | ast.BoolOp) or isinstance(getattr(node, "op", None), ast.Not):
            yield node
        elif isinstance(node, ast.If | ast.IfExp | ast.While):
            yield node.test
        elif isinstance(node, ast.Match):
            yield node.subject


def lines_that_test_the_kind(source):
    return {
        node.lineno
        for condition in conditions(ast.parse(source))
        for node in ast.walk(condition)
        if isinstance(node, ast.Attribute) and (node.attr in SWITCHES or ast.unparse(node).endswith("kind.name"))
    }


def test_the_count_sees_a_test_of_the_kind_and_not_a_trait():
    source = "a = s.penalty != 'none'\nb = 1 if s.multiscale else 2\nc = s.kind.name == 'gw'\nd = not s.kind.shrinks"
    assert lines_that_test_the_kind(source) == {1, 2, 3}


def test_few_lines_outside_the_tables_test_the_kind():
    found = [
        f"{path.name}:{line}"
        for path in PACKAGE.rglob("*.py")
        if not path.as_posix().endswith(TABLES)
        for line in lines_that_test_the_kind(path.read_text(encoding="utf-8"))
    ]
    assert len(found) < 30, found
