"""The project file: one zip that holds an analysis and reopens without refitting. See docs/project-file.md."""

from gwdash.project.file import EXTENSION, open_project, read_project, save_project

__all__ = ["EXTENSION", "open_project", "read_project", "save_project"]
