"""Find the library's public classes, and everything that can be read from one of their objects."""

import inspect
import pkgutil
import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache, cached_property
from importlib import import_module

import reinsurance

NOT_MODELS = ("report", "data")


def is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith("reinsurance.")


def is_record(kind):
    """Whether a class is a dataclass or a named tuple."""
    return is_dataclass(kind) or hasattr(kind, "_fields")


def public_classes():
    """The records that are exported, or that the annotations of what is exported lead to."""
    seen = set()
    waiting = list(_exported())
    while waiting:
        thing = waiting.pop()
        if thing not in seen:
            seen.add(thing)
            waiting += _leads_to(thing)
    return {thing for thing in seen if is_record(thing)}


def _exported():
    names = [found.name for found in pkgutil.iter_modules(reinsurance.__path__)]
    names = [name for name in names if name not in NOT_MODELS]
    checks = import_module("reinsurance.checks")  # whose modules are imported one by one
    names += [f"checks.{found.name}" for found in pkgutil.iter_modules(checks.__path__)]
    for name in _public(names):
        module = import_module(f"reinsurance.{name}")
        for key in getattr(module, "__all__", _public(vars(module))):
            thing = getattr(module, key)
            is_code = inspect.isclass(thing) or inspect.isfunction(thing)
            if is_code and thing.__module__.startswith(module.__name__):
                yield thing


def _leads_to(thing):
    """The classes that a function returns; or a class's methods and the classes of its fields."""
    if inspect.isfunction(thing):
        return _named_in(thing, "return")
    found = []
    for name in _public(dir(thing)):
        member = inspect.getattr_static(thing, name)
        for wrapped in ("fget", "func", "__func__"):
            member = getattr(member, wrapped, member)
        if inspect.isfunction(member):
            found.append(member)
    for base in filter(is_ours, thing.__mro__):
        for name in _public(inspect.get_annotations(base)):
            found += _named_in(base, name)
    return found


def _named_in(owner, name):
    """Our classes that one annotation of a class or a function names."""
    words = re.findall(r"\w+", str(inspect.get_annotations(owner).get(name)))
    in_scope = vars(inspect.getmodule(owner))
    return [in_scope[word] for word in words if is_ours(in_scope.get(word))]


def _public(names):
    return [name for name in names if not name.startswith("_")]


@cache
def _attributes(kind):
    """The public fields, properties and cached properties of a class."""
    names = [field.name for field in fields(kind)] if is_dataclass(kind) else []
    names += getattr(kind, "_fields", ())
    for name in dir(kind):
        if isinstance(inspect.getattr_static(kind, name), property | cached_property):
            names.append(name)
    return _public(names)


def walk(thing, path):
    """A thing and all that is inside it, each with the path by which it is reached."""
    yield path, thing
    if is_ours(type(thing)) and not isinstance(thing, Mapping):
        names = {*_attributes(type(thing)), *_public(getattr(thing, "__dict__", ()))}
        for name in sorted(names):
            yield from walk(getattr(thing, name), f"{path}.{name}")
    elif isinstance(thing, Mapping):
        for key, entry in thing.items():
            yield from walk(entry, f"{path}[{key!r}]")
    elif isinstance(thing, list | tuple):
        for place, entry in enumerate(thing):
            yield from walk(entry, f"{path}[{place}]")
    elif hasattr(thing, "dist"):  # a frozen SciPy distribution
        yield from walk(thing.args, f"{path}.args")
        yield from walk(thing.kwds, f"{path}.kwds")
