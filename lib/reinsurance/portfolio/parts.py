"""The two parts of a loss under a treaty of any shape."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, numbers
from ..loss import Loss, LossLike, as_loss
from ..loss.mapping import mapped

_ROUNDING = 1e-12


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

    def kept(amounts: Array) -> Array:
        # The user's function may change its argument, or return one number for all.
        return np.broadcast_to(keep(amounts.copy()), amounts.shape).astype(float)

    passed_on = mapped(loss.law, partial(ceded, keep))
    return Loss(mapped(loss.law, kept)), Loss(passed_on)


def ceded(keep: Callable[[Array], ArrayLike], amounts: Array) -> Array:
    """What a user's function does not keep of each amount, checked but for its rounding."""
    rest = amounts - numbers("each retained amount", keep(amounts.copy()), at_least=0)
    is_rounding = np.abs(rest) <= _ROUNDING * amounts
    return numbers("each ceded amount", np.where(is_rounding, 0, rest), at_least=0)
