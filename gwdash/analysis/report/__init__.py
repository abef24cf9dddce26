"""Results as tables, sentences and records."""
