import numpy as np
import pandas as pd

from gwdash.cli import main
from gwdash.flags import reading
from gwdash.reading import ReadOptions
from tests.cli.test_fit import HDI, MODEL, fit
from tests.cli.test_table import parsed


def long_hdi(folder):
    """With a second year, whose values are all wrong."""
    wide = pd.read_csv(HDI)[["regency", "hdi", "poverty_pct", "grdp_per_capita"]]
    long = wide.melt("regency", var_name="indicator")
    both = pd.concat([long.assign(year=2013, value=long["value"][::-1].to_numpy()), long.assign(year=2014)])
    both.to_csv(folder / "long.csv", index=False)
    return folder / "long.csv"


def test_a_long_table_fits_as_the_wide_one_does(tmp_path):
    model = [*MODEL, "--region", "regency", "--bandwidth", "20"]
    assert fit(tmp_path / "wide", *model) == 0
    assert fit(tmp_path / "long", *model, "--where", "year=2014", "--spread", "indicator", file=long_hdi(tmp_path)) == 0
    wide, long = (pd.read_csv(tmp_path / name / "local.csv") for name in ("wide", "long"))
    assert long["name"].tolist() == wide["name"].tolist()
    np.testing.assert_allclose(long["coef_poverty_pct"], wide["coef_poverty_pct"], rtol=1e-12)


def test_table_keeps_rows_and_names_the_flag_for_a_long_table(tmp_path, capsys):
    assert main(["table", "--where", "year=2014", str(long_hdi(tmp_path))]) == 0
    out, err = capsys.readouterr()
    assert (out.count(",2014\n"), ",2013" in out) == (72, False)
    assert "72 of 144" in err and "--spread" in err


def test_a_doubt_about_the_values_still_stops_a_fit_once_they_are_columns(tmp_path, capsys):
    path = tmp_path / "a.csv"
    values = {"Pacitan": (789, 466), "Ngawi": ("1.033", 512), "Tuban": (640, 377), "Gresik": (702, 598)}
    lines = [f"{place};{kind};{value}" for place in values for kind, value in zip("ab", values[place], strict=True)]
    path.write_text("\n".join(["kab;jenis;nilai", *lines]), encoding="utf-8")
    assert fit(tmp_path, "--spread", "jenis", "--response", "a", "--predictors", "b", file=path) == 2
    assert '--thousands-columns "nilai"' in capsys.readouterr().err


def test_the_flags_are_written_back():
    options = ReadOptions(where=("a=1", "a=2", "b c=d=e"), spread=("x", "y"), places_across=True)
    assert reading.read_options(parsed(reading.add_read_flags, reading.flags_for(options))) == options
