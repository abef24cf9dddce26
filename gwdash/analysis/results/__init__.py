"""What came out, as plain data that a project file can hold."""
