"""Fits for collinear predictors (ridge and lasso) and for outliers (Huber and least absolute deviation)."""
