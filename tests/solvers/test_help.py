"""`help()` shows a signature as it is written, and not with `ArrayLike` spelled out."""

import inspect
import pkgutil
from importlib import import_module

import pytest

from signatures import members

# A package stands for all of its modules.
COVERED = [
    "reinsurance.checks.estimate",
    "reinsurance.checks.investment",
    "reinsurance.checks.quota_share",
    "reinsurance.checks.renewal",
    "reinsurance.checks.ruin",
    "reinsurance.checks.stop_loss",
    "reinsurance.investment",
    "reinsurance.loss",
    "reinsurance.premium",
    "reinsurance.quota_share",
    "reinsurance.ruin",
    "reinsurance.stop_loss",
]


def modules_in(name):
    module = import_module(name)
    inner = pkgutil.walk_packages(getattr(module, "__path__", []), f"{name}.")
    return [module, *(import_module(found.name) for found in inner)]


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


@pytest.mark.parametrize("covered", COVERED)
def test_no_signature_spells_out_a_numpy_type(covered):
    signatures = {
        f"{module.__name__}:{name}": str(inspect.signature(thing))
        for module in modules_in(covered)
        for name, thing in public_callables(module)
    }
    assert signatures
    buried = [name for name, signature in signatures.items() if "numpy." in signature]
    assert buried == [], "start their modules with `from __future__ import annotations`"
