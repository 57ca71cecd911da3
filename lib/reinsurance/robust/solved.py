"""What the solutions share: they belong to the model that they were solved for."""

from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from .._arguments import Array, numbers
from .._values import Value


@dataclass(frozen=True, eq=False, repr=False)
class Solved(Value):
    """A result whose fields were found together, so that none can be replaced alone."""

    # `dataclasses.replace` hands this on, and so gives itself away.
    _is_made: bool = field(default=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if self._is_made:
            raise ValueError(
                f"no field of this {type(self).__name__} can be replaced, as the others would not "
                "follow: replace the field of the model, and solve that again"
            )
        object.__setattr__(self, "_is_made", True)
        super().__post_init__()


def surplus_argument(surplus: ArrayLike | None, x: ArrayLike | None) -> Array:
    """The surplus, under either of its two names."""
    if surplus is not None and x is not None:
        raise TypeError("surplus and x are two names for one argument; give only one")
    if x is not None:
        return numbers("x", x, at_least=0, finite=False)
    if surplus is None:
        raise TypeError("value() needs a surplus")
    return numbers("surplus", surplus, at_least=0, finite=False)
