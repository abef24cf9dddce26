"""Mixed and multiscale models: which terms vary, and at what scale."""
