"""The overall bootstrap test with 199 draws, on each example as published and as recommended."""

import warnings
from functools import partial

from harness import print_header, print_row, timed

import gwcore
from gwdash.analysis.fitting.bootstrap import run_bootstrap
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.studies import STUDIES
from gwdash.texts import UserError

if __name__ == "__main__":
    warnings.simplefilter("ignore", gwcore.FragileFitWarning)
    print_header("Example", "Settings", "Family", "Seconds", "p")
    for key, study in STUDIES.items():
        for name in ("published", "recommended"):
            analysis = analyse(study.dataset(recommended=name == "recommended"), getattr(study, name))
            try:
                seconds, found = timed(partial(run_bootstrap, analysis, draws=199))
                print_row(key, name, analysis.settings.family, f"{seconds:.1f}", f"{found.overall.p_value:.3f}")
            except UserError:
                print_row(key, name, analysis.settings.family, "–", "refused")
