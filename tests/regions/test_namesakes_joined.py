"""A namesake in the other table is settled by where the rest of the rows lie."""

import numpy as np
import pandas as pd

from gwdash.regions import KeyColumns, Rows, join_rows

CITY = ["Benowo", "Bubutan", "Gubeng", "Jambangan", "Kenjeran", "Rungkut", "Genteng"]
REGENCY = ["Genteng", "Glagah", "Muncar", "Rogojampi", "Srono"]


def rows(**columns):
    frame = pd.DataFrame(columns)
    return Rows(frame, np.arange(len(frame)) + 2)


def joined(names):
    shapes = rows(Kecamatan=REGENCY + CITY, Kabupaten=["Banyuwangi"] * len(REGENCY) + ["Surabaya"] * len(CITY))
    return join_rows(rows(Kecamatan=names), shapes, KeyColumns("Kecamatan", "Kecamatan"))


def test_a_citys_table_means_the_citys_namesake_in_every_period():
    matching = joined(CITY * 2)
    assert matching.positions.tolist() == list(range(5, 12)) * 2
    assert matching.inferred == (("Genteng", "Genteng (Surabaya)"),)


def test_it_is_asked_about_if_the_table_reaches_both_areas_or_has_it_twice():
    for names in ([*CITY, "Glagah", "Muncar", "Srono"], [*CITY, "Genteng"]):
        assert {one.name for one in joined(names).unmatched} == {"Genteng"}
