"""`help()` shows a signature as it is written, and not with `ArrayLike` spelled out."""

import inspect
import pkgutil
from importlib import import_module

import reinsurance
from signatures import members


def public_callables(module):
    """The functions and classes that a module defines, and the methods of those classes."""
    for name, thing in vars(module).items():
        if name.startswith("_") or getattr(thing, "__module__", None) != module.__name__:
            continue
        if inspect.isfunction(thing):
            yield name, thing
        elif inspect.isclass(thing):
            if inspect.isfunction(thing.__init__) or inspect.isfunction(thing.__new__):
                yield name, thing
            for key, member in members(thing).items():
                if inspect.isfunction(member) or inspect.ismethod(member):
                    yield f"{name}.{key}", member


def test_no_signature_spells_out_a_numpy_type():
    modules = pkgutil.walk_packages(reinsurance.__path__, "reinsurance.")
    signatures = {
        f"{module.name}:{name}": str(inspect.signature(thing))
        for module in modules
        for name, thing in public_callables(import_module(module.name))
    }
    assert "reinsurance.robust.model:Model.minimize_ruin" in signatures
    buried = [name for name, signature in signatures.items() if "numpy." in signature]
    assert buried == [], "start their modules with `from __future__ import annotations`"
