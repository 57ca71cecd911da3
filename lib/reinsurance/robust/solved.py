"""What the solutions share: they belong to the model that they were solved for."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.typing import ArrayLike

from .._arguments import Array, numbers
from .._values import FoundTogether


@dataclass(frozen=True, eq=False, repr=False)
class Solved(FoundTogether):
    """A solution of a model, of which no field can be replaced."""

    _instead = "replace the field of the model, and solve that again"


def surplus_argument(surplus: ArrayLike | None, x: ArrayLike | None) -> Array:
    """The surplus, under either of its two names."""
    if surplus is not None and x is not None:
        raise TypeError("surplus and x are two names for one argument; give only one")
    if x is not None:
        return numbers("x", x, at_least=0, finite=False)
    if surplus is None:
        raise TypeError("value() needs a surplus")
    return numbers("surplus", surplus, at_least=0, finite=False)
