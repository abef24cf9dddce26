import re

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import gwdash
from gwdash.exports.repeat import repeat_python
from gwdash.notebook.formula import read_formula
from gwdash.project import open_project

GLOBAL = {"bandwidth": "global", "correction": "none"}


@pytest.mark.parametrize(
    "formula",
    [
        "np.log(y) ~ a + np.log(b) + C(zone)",
        "y ~ a * np.log1p(b) + I(a**2) + np.sqrt(b)",
        "y ~ (a + b)**2 + I(b > 4) + a:I(b**-1)",
    ],
)
def test_the_global_model_is_that_of_statsmodels(frame, formula):
    theirs = smf.ols(formula.replace("a:I(b**-1)", "I(a / b)"), frame).fit()
    result = gwdash.fit(frame, formula, **GLOBAL)
    assert len(result.summary["terms"]) == len(theirs.params)
    np.testing.assert_allclose(result.local.fitted, theirs.fittedvalues, rtol=1e-9)
    # New rows have another mean, and may lack a category.
    new = frame[frame.zone > 1].head(4).assign(a=[0.5, 1, 1.5, 2])
    np.testing.assert_allclose(result.predict(new).predicted, theirs.predict(new), rtol=1e-9)


def test_scale_keeps_the_fitted_rows_mean_and_spread(frame):
    result = gwdash.fit(frame, "y ~ scale(log(b))", **GLOBAL)
    plain = smf.ols("y ~ np.log(b)", frame).fit()
    slope = plain.params.iloc[1] * np.log(frame.b).std()
    assert result.local["coef_scale(log(b))"].iloc[0] == pytest.approx(slope)
    np.testing.assert_allclose(result.predict(frame.head(3)).predicted, plain.fittedvalues.head(3))


def test_an_offset_is_the_exposure(frame):
    frame["people"] = 1000 * frame.b
    frame["cases"] = np.random.default_rng(0).poisson(frame.people * np.exp(0.3 * frame.a - 5))
    result = gwdash.fit(frame, "cases ~ a + offset(log(people))", family="poisson", **GLOBAL)
    theirs = smf.glm("cases ~ a", frame, family=sm.families.Poisson(), exposure=frame.people).fit()
    np.testing.assert_allclose(result.summary["global"]["coef"], theirs.params, rtol=1e-6)


def test_names_that_python_would_not_take():
    model = read_formula("`Kemiskinan (%)` ~ log(`2020`) + Q('a b') + log(pct.poor) + I(`a b` * a_b) + C(`kode-pulau`)")
    assert model.response == "Kemiskinan (%)"
    assert model.predictors == ["log(2020)", "a b", "log(pct.poor)", "I(a b * a_b)", "kode-pulau"]
    assert [step.sources for step in model.steps.values()] == [("2020",), ("pct.poor",), ("a b", "a_b")]
    assert model.categorical == ["kode-pulau"]


@pytest.mark.parametrize(("formula", "zero"), [("y ~ a", None), ("y ~ a | 1", []), ("y ~ a | log(b)", ["log(b)"])])
def test_a_bar_sets_off_the_zero_part(formula, zero):
    assert read_formula(formula).zero_predictors == zero


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("y ~ a - 1", "has an intercept"),
        ("y ~ 0 + a", "has an intercept"),
        ("a + b", "one response"),
        ("y + b ~ a", "one response"),
        ("", "one response"),
        ("y ~ a +", "not understood"),
        ("y ~ log(a b)", "not understood"),
        ("y ~ `a", "not understood"),
        ("y ~ .", "Name the predictors"),
        ("y ~ . - a", "Name the predictors"),
        ("y ~ a + a^2", "I(a**2)"),
        ("y ~ a + a**2", "I(a**2)"),
        ("y ~ bs(a, df=3)", "cannot take bs(a, df=3)"),
        ("y ~ log(b, 10)", "cannot take log(b, 10)"),
        ("y ~ I(2 * a)", "cannot take I(2 * a)"),
        ("y ~ 2:a", "cannot take 2"),
        ("y ~ C(zone, Treatment(1))", "commonest category"),
        ("y ~ a:C(zone)", "interaction with categories"),
        ("y ~ a + offset(b)", "offset(log(population))"),
        ("y ~ a | b | zone", "too many bars"),
        ("y ~ log(a)", "“a” is negative in rows"),
        ("y ~ sqrt(a)", "“a” cannot be raised"),
        ("y ~ log(bb)", "“bb”"),
        ("y ~ aa", "no column “aa”"),
    ],
)
def test_what_the_model_cannot_take_is_refused(frame, formula, said):
    with pytest.raises(ValueError, match=re.escape(said)):
        gwdash.fit(frame, formula)


def test_a_formula_is_never_run(frame, tmp_path):
    trace = tmp_path / "trace"
    with pytest.raises(ValueError, match="cannot take"):
        gwdash.fit(frame, f"y ~ a + I(open({str(trace)!r}, 'w').write('1'))")
    assert not trace.exists()


def test_a_project_holds_steps_that_repeat_the_fit_without_the_formula(frame, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame.to_csv("data.csv", index=False)
    first = gwdash.fit("data.csv", "y ~ a * log(b) + I(b**-0.5) + C(zone)", bandwidth=50, correction="none")
    first.export("project", "saved.gwdash")
    code, again = repeat_python(open_project((tmp_path / "saved.gwdash").read_bytes())), {}
    exec(code, again)
    assert "~" not in code
    assert again["result"].summary == first.summary
