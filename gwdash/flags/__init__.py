"""The flags of the command, in both directions: parsed into choices, and written from them to repeat an analysis."""
