"""What `gwdash.fit` needs beyond the command: formulas, typed arguments, warnings, and a result that shows itself."""
