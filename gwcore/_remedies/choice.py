"""Which remedy was asked for, and what it cannot be combined with."""

from numbers import Real

from gwcore._errors import InputError, require_choice
from gwcore._remedies.penalised import Penalty
from gwcore._remedies.penalties import PENALTIES
from gwcore._remedies.robust import ROBUST_FITS, Robust
from gwcore._spec import ModelSpec

Estimator = Penalty | Robust


def checked_remedy(
    spec: ModelSpec, penalty: str | None, strength: float | None, robust: str | None, **others: bool
) -> Estimator | None:
    """`others` says, by the argument's name, whether something was asked for that no remedy goes with."""
    if strength is not None and (penalty is None or not isinstance(strength, Real) or not 0 < strength < 1e100):
        message = f"strength cannot be {strength!r} here. Give a number above 0, with penalty='ridge' or 'lasso'."
        raise InputError(message, argument="strength")
    remedy: Estimator
    if robust is not None:
        require_choice("robust", robust, ROBUST_FITS)
        argument, remedy, families = "robust", Robust(robust), ["gaussian"]
        others["penalty"] = penalty is not None
    elif penalty is not None:
        require_choice("penalty", penalty, PENALTIES)
        argument, remedy, families = "penalty", Penalty(penalty, strength), ["gaussian", "poisson", "binomial"]
    else:
        return None
    asked = f"{argument}={remedy.name!r}"
    if spec.family not in families:
        message = f"{asked} is not offered for the {spec.family} family. Use {' or '.join(families)}, or leave it out."
        raise InputError(message, argument=argument)
    others |= {"stabilise": spec.stabilise, "kind='per-location'": spec.kind == "per-location"}
    if clash := next((name for name, given in others.items() if given), None):
        raise InputError(f"{asked} is not offered together with {clash}. Leave one of them out.", argument=argument)
    return remedy
