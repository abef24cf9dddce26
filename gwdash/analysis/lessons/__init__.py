"""The calculations behind the Learn page."""
