"""Tests and choices that span many places or many fits."""
