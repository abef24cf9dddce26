"""The panels for mixed and multiscale models."""
