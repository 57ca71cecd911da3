"""The two parts of a loss under a treaty of any shape."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, numbers
from ..loss import Loss, LossLike, as_loss
from ..loss.mapping import mapped


def split(total: LossLike, keep: Callable[[Array], ArrayLike]) -> tuple[Loss, Loss]:
    """The retained and the ceded loss under a treaty that keeps `keep(x)` of an amount x.

    `total` must have a finite variance. A density is replaced by closely spaced atoms.

    Examples
    --------
    >>> retained, ceded = split([1, 2, 9], lambda x: x.clip(0, 3))
    >>> retained.mean, ceded.mean
    (2.0, 2.0)
    """
    loss = as_loss("total", total)
    loss.require_moment(2, "a split into two parts")
    passed_on = mapped(loss.law, lambda x: ceded(keep, x))
    retained = mapped(loss.law, lambda x: np.broadcast_to(keep(x.copy()), x.shape) + 0.0)
    return Loss(retained), Loss(passed_on)


def ceded(keep: Callable[[Array], ArrayLike], amounts: Array) -> Array:
    """What a user's function does not keep of each amount, checked but for its rounding."""
    rest = amounts - numbers("each retained amount", keep(amounts.copy()), at_least=0)
    return numbers("each ceded amount", rest * (np.abs(rest) > 1e-12 * amounts), at_least=0)
