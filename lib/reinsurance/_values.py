"""What makes a model or a result a value: nobody can change it once it is made."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, NoReturn, TypeVar

import numpy as np

AnyArray = TypeVar("AnyArray", bound=np.ndarray)
_MOST_ITEMS_SHOWN = 6
_DIGITS_SHOWN = 6
_MOST_CHARACTERS_A_FIELD = 160


class Value:
    """The base of a dataclass that is declared with ``frozen=True, repr=False``.

    It keeps read-only copies of the arrays, lists and dictionaries that it is given, pickles its
    fields but no cached property, and prints in a few lines. A subclass with a `__post_init__` of
    its own calls this one last.
    """

    def __post_init__(self) -> None:
        for name, item in self.__getstate__().items():
            object.__setattr__(self, name, frozen(item))

    def __getstate__(self) -> dict[str, Any]:
        names = [field.name for field in fields(self)]  # type: ignore[arg-type]
        return {name: vars(self)[name] for name in names if name in vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle does not remember that an array was read-only.
        for name, item in state.items():
            object.__setattr__(self, name, frozen(item))

    def __repr__(self) -> str:
        shown = [field.name for field in fields(self) if field.repr]  # type: ignore[arg-type]
        items = ", ".join(f"{name}={brief(getattr(self, name))}" for name in shown)
        return f"{type(self).__name__}({items})"


@dataclass(frozen=True, eq=False, repr=False)
class FoundTogether(Value):
    """A result whose fields were found together, so that none can be replaced alone."""

    _instead: ClassVar[str]  # what to do in place of `dataclasses.replace`
    # `replace` hands this on, and so gives itself away.
    _is_made: bool = field(default=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if self._is_made:
            raise ValueError(
                f"no field of this {type(self).__name__} can be replaced, as the others would not "
                f"follow: {self._instead}"
            )
        object.__setattr__(self, "_is_made", True)
        super().__post_init__()


class ReadOnlyDict(dict[Any, Any]):
    """A dictionary that refuses changes. Unlike a mapping proxy, it can be pickled or be JSON."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("this dictionary is read-only; dict(...) makes a copy that you can change")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[Any, Any]]]:
        return ReadOnlyDict, (dict(self),)


def sealed(array: AnyArray) -> AnyArray:
    """Make an array of our own read-only, without the cost of a copy."""
    array.flags.writeable = False
    return array


def frozen(item: Any) -> Any:
    """A container that its giver cannot change: a list as a tuple, a Series as an array."""
    if isinstance(item, np.ndarray):
        return item if _is_sealed(item) else sealed(item.copy())
    if hasattr(item, "to_numpy"):  # a pandas Series or Index
        return sealed(np.array(item))
    if isinstance(item, dict):
        return ReadOnlyDict({key: frozen(entry) for key, entry in item.items()})
    if isinstance(item, tuple) and hasattr(item, "_make"):
        return item._make(map(frozen, item))
    if isinstance(item, list | tuple):
        return tuple(map(frozen, item))
    return item


def brief(item: Any) -> str:
    """A field as it is printed: a number rounded, a long array by its shape, a tuple by length."""
    if isinstance(item, float):
        return repr(float(f"{item:.{_DIGITS_SHOWN}g}"))
    if isinstance(item, np.generic):
        return str(item)
    if isinstance(item, np.ndarray) and item.size > _MOST_ITEMS_SHOWN:
        return f"<array of shape {item.shape}>"
    if hasattr(item, "dist") and hasattr(item, "kwds"):  # a frozen SciPy distribution
        arguments = [brief(argument) for argument in item.args]
        arguments += [f"{name}={brief(argument)}" for name, argument in item.kwds.items()]
        return f"{item.dist.name}({', '.join(arguments)})"
    text = " ".join(repr(item).splitlines())
    if len(text) <= _MOST_CHARACTERS_A_FIELD:
        return text
    if type(item) is tuple:
        return f"<tuple of {len(item)}>"
    return f"{text[:_MOST_CHARACTERS_A_FIELD]}...>"


def _is_sealed(array: np.ndarray) -> bool:
    """A read-only view still changes with the array that it views, unless that is sealed too."""
    if array.flags.writeable:
        return False
    return array.base is None or (isinstance(array.base, np.ndarray) and _is_sealed(array.base))
