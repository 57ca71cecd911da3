"""What autodoc leaves off the page of the library: private fields, and the types of fields."""

import inspect
import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.inspect import stringify_signature

# Napoleon copies each field's annotation, a NumPy alias that helps no reader and links nowhere.
_FIELD_TYPE = re.compile(r":(type|vartype) ")
_PRIVATE_FIELD = re.compile(r":(param|ivar) \\?_")


def public_signature(signature: inspect.Signature) -> inspect.Signature:
    """The signature less its private parameters. One that follows them must then be named."""
    shown = []
    position_is_hidden = False
    for parameter in signature.parameters.values():
        if parameter.name.startswith("_"):
            position_is_hidden = True
        elif position_is_hidden and parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            shown.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
        else:
            shown.append(parameter)
    return signature.replace(parameters=shown)


def _hide_private_parameters(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, text: str | None, returns: Any
) -> tuple[str, Any] | None:
    if not text or not re.search(r"[( ]_", text):
        return None
    signature = public_signature(inspect.signature(thing))
    parameters = [each for each in signature.parameters.values() if each.name != "self"]
    signature = signature.replace(parameters=parameters)
    return stringify_signature(signature, show_annotation=False), returns


def _hide_types_and_private_fields(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    shown = []
    hiding = False
    for line in lines:
        continues_the_last = line.startswith(" ")
        if not continues_the_last:
            hiding = bool(_FIELD_TYPE.match(line) or _PRIVATE_FIELD.match(line))
        if not hiding:
            shown.append(line)
    lines[:] = shown


def _skip_tuple_fields(
    app: Sphinx, what: str, name: str, thing: Any, skip: bool, options: Any
) -> bool | None:
    """A named tuple's field would only say its position. None leaves the choice to autodoc."""
    return True if (thing.__doc__ or "").startswith("Alias for field number") else None


def setup(app: Sphinx) -> None:
    """Register the hooks. That for docstrings runs after Napoleon's."""
    app.connect("autodoc-skip-member", _skip_tuple_fields)
    app.connect("autodoc-process-signature", _hide_private_parameters)
    app.connect("autodoc-process-docstring", _hide_types_and_private_fields, priority=900)
