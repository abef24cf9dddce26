"""Every public function documents each parameter, and its example runs as written."""

import doctest
import inspect
import re

import numpy as np
import pytest

import gwcore
from gwcore import diagnostics

PUBLIC = [getattr(module, name) for module in (gwcore, diagnostics) for name in module.__all__]
each_function = pytest.mark.parametrize("function", list(filter(inspect.isfunction, PUBLIC)))


@each_function
def test_every_parameter_is_documented(function):
    section = inspect.getdoc(function).partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    documented = ", ".join(re.findall(r"^\w+(?:, \w+)*", section, re.MULTILINE)).split(", ")
    assert sorted(documented) == sorted(inspect.signature(function).parameters)


@each_function
def test_the_example_runs(function):
    names = {"np": np, "gwcore": gwcore, "diagnostics": diagnostics}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(function), names, function.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
