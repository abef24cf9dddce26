"""Choosing a table's rows, and turning long or sideways tables into one row a place. Nothing here loads shapes."""
