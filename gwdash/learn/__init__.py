"""The calculations and drawings behind the Learn page."""
