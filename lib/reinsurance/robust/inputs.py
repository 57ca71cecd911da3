"""The inputs of a model, which are all that the solvers and their solutions read of it."""

from dataclasses import dataclass

from .._arguments import check_field, number
from .._values import Value
from ..loss import Loss, LossLike, as_loss
from ..premium import Premium, check_premium


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Inputs(Value):
    """The checked fields of a `Model`, which describes them."""

    claims: Loss
    premium: Premium
    premium_rate: float
    intensity: float = 1
    ambiguity: float = 0

    def __init__(
        self,
        claims: LossLike,
        premium: Premium,
        premium_rate: float,
        intensity: float = 1,
        ambiguity: float = 0,
    ) -> None:
        vars(self).update(
            claims=as_loss("claims", claims),
            premium=premium,
            premium_rate=premium_rate,
            intensity=intensity,
            ambiguity=ambiguity,
        )
        check_premium(self.premium, without="std_loading", paper="Meng, Wei & Zhou")
        for term in ("mean_loading", "variance_loading", "exponent"):
            number(term, getattr(self.premium, term))
        check_field(self, "premium_rate", above=0)
        check_field(self, "intensity", above=0)
        check_field(self, "ambiguity", at_least=0)
        self.premium.require_moments(self.claims)
        if self.premium.exponent:  # nearly all of a huge claim is then kept
            self.claims.require_moment(2, "a positive exponent")
