"""The figures of docs/evidence.md and docs/bukti.md are those that their command gives."""

import json
import re
import shlex
from pathlib import Path

import pytest

from gwdash.cli import main

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_both_pages_quote_what_their_command_finds(tmp_path, monkeypatch):
    english, indonesian = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("evidence.md", "bukti.md"))
    command = re.search(r"^gwdash (.*) --out", english, re.MULTILINE)[1]
    assert command in indonesian
    monkeypatch.chdir(ROOT)
    assert main([*shlex.split(command), "--out", str(tmp_path)]) == 0
    found = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["conclusion"]
    models = {model["kind"]: model for model in found["models"]}
    literacy, floors, life = answers = list(found["predictors"].values())
    assert found["recommended"] == "local-level"
    assert [kind for kind, model in models.items() if model["close"]] == ["local-level", "multiscale"]
    assert [answer["answer"] for answer in answers] == ["holds", "depends", "not-shown"]
    change = literacy["realistic_change"]
    quoted = [f"| {model['aicc']:.1f} |" for model in models.values()] + [f"{found['variation_p']:.3f}"]
    quoted += [f"{models['global']['p_values'][answer['term']]:.1%}" for answer in (literacy, floors)]
    quoted += [f"{-size:.1f}" for size in (change["effect"], *change["interval"])] + [f"{life['detectable']:.1f} poin"]
    for answer in (floors, life):
        by_model = (models[kind]["p_values"][answer["term"]] for kind in ("local-level", "multiscale"))
        quoted.append(" | ".join(f"{p_value:.3f}" for p_value in (answer["classical_p"], *by_model)))
    assert [figure for figure in quoted if figure not in english] == []
    assert [figure for figure in quoted if figure.replace(".", ",") not in indonesian] == []
