"""Studies saved as they change, in the user's data folder. See docs/project-file.md for what is stored."""
