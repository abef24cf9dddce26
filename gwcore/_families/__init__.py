"""The response distributions."""

from gwcore._families.base import Family
from gwcore._families.binomial import Binomial
from gwcore._families.gaussian import Gaussian
from gwcore._families.negative_binomial import NegativeBinomial
from gwcore._families.poisson import Poisson
from gwcore._families.zero_inflated import ZeroInflatedPoisson

FAMILY_TABLE: dict[str, Family] = {
    family.name: family for family in (Gaussian(), Poisson(), Binomial(), NegativeBinomial(), ZeroInflatedPoisson())
}
FAMILIES = tuple(FAMILY_TABLE)

__all__ = ["FAMILIES", "FAMILY_TABLE", "Family"]
