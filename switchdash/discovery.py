"""Tables, job kinds, periodic tasks and commands are found by importing their package."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType


def import_modules(package: str) -> list[ModuleType]:
    return list(import_one_by_one(package))


def import_one_by_one(package: str) -> Iterator[ModuleType]:
    """Every module under a package, in order of name, leaving out `__main__`."""
    found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
    return (import_module(module.name) for module in found if not module.name.endswith("__main__"))
