"""Studies saved as they change, in the user's data folder. See docs/office.md for what is stored."""
