import argparse

import numpy as np
import pandas as pd

from gwdash.flags.briefing import add_briefing_flags, study_from
from gwdash.texts import Translator

EN, ID = Translator("en"), Translator("id")
STUNTING = ("--response", "Stunting", "--trials", "Balita Diukur")


def rounds(places=20, seed=3):
    """Pos 0 is always high, Pos 1 has just doubled, and Pos 2 is large. August is a third above February."""
    rng, rows = np.random.default_rng(seed), []
    for year in range(2020, 2025):
        for month, season in (("Februari", 1), ("Agustus", 1.33)):
            for place in range(places):
                measured = int((12_000 if place == 2 else 1000 + 50 * place) * rng.uniform(0.97, 1.03))
                factor = {0: 1.8, 1: 1.9 if (year, season > 1) == (2024, True) else 0.9, 2: 1.3}.get(place, 1)
                cases = rng.binomial(measured, 0.1 * season * factor * rng.lognormal(0, 0.05))
                rows.append((f"Pos {place}", year, month, measured, cases, 110 + place % 5 / 10, -7 - place // 5 / 10))
    return pd.DataFrame(rows, columns=["Nama", "Tahun", "Bulan", "Balita Diukur", "Stunting", "lon", "lat"])


def written(frame, folder):
    frame.to_csv(folder / "table.csv", index=False)
    return folder / "table.csv"


def study_of(*words):
    parser = argparse.ArgumentParser()
    add_briefing_flags(parser, EN)
    return study_from(parser.parse_args(list(map(str, words))))
