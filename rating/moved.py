"""Keeps the import paths of every release working. `moved_paths` has the table."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from rating.moved_paths import MOVED

# Some of these are still there, and have only lost a name.
_WITH_MOVED_NAMES = {path.partition(":")[0] for path in MOVED if ":" in path}


def keep_released_paths() -> None:
    """Lets a module or a name that has moved be imported from where a release had it."""
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)


def present_path(module: str) -> str:
    """Returns where a module is now. One that is not in the table has moved with its package."""
    if module in MOVED:
        return MOVED[module]
    package, dot, name = module.rpartition(".")
    return present_path(package) + dot + name if dot else module


class _Finder:
    def find_spec(
        self, module: str, path: Sequence[str] | None, target: ModuleType | None = None, /
    ) -> ModuleSpec | None:
        if (present := present_path(module)) != module:
            if (spec := find_spec(present)) is None:
                return None
            is_package = spec.submodule_search_locations is not None
            return ModuleSpec(module, _StandInLoader(module, ""), is_package=is_package)
        if module in _WITH_MOVED_NAMES and (spec := PathFinder.find_spec(module, path)):
            spec.loader = _ForwardingLoader(module, spec.origin or "")
            return spec
        return None


class _ForwardingLoader(SourceFileLoader):
    """Loads a module from its source, and has it look in the table for a name that it lacks."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_find_name, self.name)


class _StandInLoader(SourceFileLoader):
    """Makes an empty module, whose every name is looked for at its present place."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_find_name, self.name)
        vars(module)["__dir__"] = partial(_public_names, self.name)


def _find_name(module: str, name: str) -> Any:
    if place := MOVED.get(f"{module}:{name}"):
        present, _, new_name = place.partition(":")
        return getattr(import_module(present), new_name or name)
    if (present := present_path(module)) != module:
        if name == "__all__":
            return _public_names(module)
        found = vars(import_module(present))
        # A package's own modules are left to the import system, which gives each its stand-in.
        if name in found and not name.startswith("__") and f"{present}.{name}" not in sys.modules:
            return found[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _public_names(module: str) -> list[str]:
    """Returns the names that `import *` takes from a module that has moved."""
    present = import_module(present_path(module))
    kept = vars(present).get("__all__") or [n for n in vars(present) if not n.startswith("_")]
    kept = [name for name in kept if f"{present.__name__}.{name}" not in sys.modules]
    moved = [path.partition(":")[2] for path in MOVED if path.startswith(f"{module}:")]
    return [*kept, *moved]


_FINDER = _Finder()
