"""Space-time regression: weights that fall with distance and with time."""
