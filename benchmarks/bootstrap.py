"""The overall bootstrap test with 199 draws, on each published example; the zero-inflated one as Poisson too."""

import warnings
from functools import partial

from harness import print_header, print_row, timed

import gwcore
from gwdash.analysis.fitting.bootstrap import run_bootstrap
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.studies import STUDIES

if __name__ == "__main__":
    warnings.simplefilter("ignore", gwcore.FragileFitWarning)
    print_header("Example", "Settings", "Family", "Seconds", "p")
    for key, study in STUDIES.items():
        for name in () if study.simulated else ("published", "recommended"):
            dataset, settings = study.dataset(recommended=name == "recommended"), getattr(study, name)
            for family in [settings.family, *["poisson"] * settings.traits.has_zero_part]:
                analysis = analyse(dataset, settings.with_family(family))
                seconds, found = timed(partial(run_bootstrap, analysis, draws=199))
                print_row(key, name, family, f"{seconds:.1f}", f"{found.overall.p_value:.3f}")
