"""The data files of statistics packages: SPSS, Stata and R.

Their parsers believe the sizes that a file declares, and one is written in C. So each runs in a watched process, which
prints a line of JSON for each table: its `name`, `rows` and `width`, and within the limits its `columns`. A column has
a `name` and `values`, and may have a `label`, `value_labels` as pairs, and `declared_missing`, a count.
Its display `format`, or R's `classes` and `zone`, tell whether its numbers are times.
A table of sf or sp also has `shapes`, one a row, and `crs`, the ways in which its reference system is stated.
"""
