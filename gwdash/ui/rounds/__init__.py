"""The next round: adding a period, or replacing the data."""
