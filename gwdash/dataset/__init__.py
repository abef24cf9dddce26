"""From uploaded files to a `Dataset`: reading, joining, preparing and placing, as one repeatable recipe."""

from gwdash.dataset.dataset import CoordinateUnit, Dataset

__all__ = ["CoordinateUnit", "Dataset"]
