"""What is asked: the settings, the families, the design, and what goes together."""
