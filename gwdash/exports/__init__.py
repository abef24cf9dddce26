"""An `Analysis` as files. Nothing here computes a statistic: each export lays out what the analysis holds."""

from gwdash.exports.delimited import csv_bytes, local_csv
from gwdash.exports.registry import EXPORTS, WITHOUT_MODEL, Export

__all__ = ["EXPORTS", "WITHOUT_MODEL", "Export", "csv_bytes", "local_csv"]
