"""An `Analysis` as files. Nothing here computes a statistic: each export lays out what the analysis holds."""

from gwdash.exports.delimited import csv_bytes, local_csv
from gwdash.exports.registry import EXPORTS, Export

__all__ = ["EXPORTS", "Export", "csv_bytes", "local_csv"]
