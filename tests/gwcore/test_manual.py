"""The engine's manual runs as written."""

import re

from tests.gwcore.helpers import TESTS


def test_the_examples_run():
    manual = (TESTS.parent / "docs" / "engine.md").read_text(encoding="utf-8").split("## Errors")[0]
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), names)
    assert names["fit"].aicc < names["overall"].aicc
    assert names["matters"][:, 1].mean() > 0.5 > names["matters"][:, 2].mean()
