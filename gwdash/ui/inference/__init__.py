"""The panels of tests, of the selection of predictors and of the comparison of models."""
