"""Distances, kernels and bandwidths. Nothing here knows about regression."""
