"""Check the arguments of read_claims."""

from collections.abc import Iterable

from ._table import Settings

LISTS = ("skip", "ignore")  # the settings that may name several things
_SKIPS = ("missing", "negative", "undated")
_FLAG = (True, False)
_ALLOWED = {"decimal": (".", ","), "dayfirst": _FLAG, "totals": _FLAG, "repeated": _FLAG}


def check_settings(**arguments: object) -> Settings:
    """Return the settings that were given, with tuples for those that may name several things."""
    for name in LISTS:
        arguments[name] = _as_tuple(arguments[name]) or None
    given: Settings = {name: value for name, value in arguments.items() if value is not None}
    for name, allowed in _ALLOWED.items():
        if name in given and given[name] not in allowed:
            raise ValueError(f"{name} must be one of {allowed}, not {given[name]!r}.")
    if not set(given.get("skip", ())) <= set(_SKIPS):
        raise ValueError(f"skip must hold any of {_SKIPS}, not {given['skip']!r}.")
    delimiter = given.get("delimiter", ",")
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(f"delimiter must be one character, such as ';', not {delimiter!r}.")
    _check_joining(given)
    return given


def names_column(given: Settings, name: str) -> bool:
    """Tell whether a setting selects a column. Position 0 does, though it equals False."""
    return not isinstance(given.get(name, False), bool)


def _as_tuple(value: object) -> tuple[object, ...]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(value)
    return (value,)


def _check_joining(given: Settings) -> None:
    lacks_id = given.get("claim_id", False) is False
    if lacks_id and given.keys() & {"repeated", "latest"}:
        raise ValueError("repeated= or latest= needs claim_id=.")
    if given.get("repeated") and "latest" in given:
        raise ValueError("repeated=True and latest= each take one row: only one of them can hold.")
