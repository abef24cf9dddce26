"""From a dataset and settings to results in words. Imports run report, fitting, results, spec."""
