"""The Learn page: one module a lesson."""
