"""Answers the import of an old path with the code that `moves` says it has become."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module, util
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from apps.backward_compat import moves


def install() -> None:
    """Adds the hook to Python's import system, ahead of the search for files."""
    sys.meta_path.insert(0, _Finder())


def current_path(module: str) -> str:
    """Returns the dotted path that a module has today, which is the same one if it never moved."""
    if module in moves.MODULES:
        return moves.MODULES[module]
    for old, new in moves.PACKAGES.items():
        if module.startswith(f"{old}."):
            return new + module.removeprefix(old)
    return module


def _names_moved_out() -> dict[str, dict[str, str]]:
    """Groups the moved names by the current path of the module that used to have them."""
    grouped: dict[str, dict[str, str]] = {}
    for old, new in moves.NAMES.items():
        module, name = old.split(":")
        grouped.setdefault(current_path(module), {})[name] = new
    return grouped


_MOVED_OUT = _names_moved_out()


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Says how to load a path that the table mentions, and leaves the rest to Python."""
        if fullname in moves.PACKAGES:
            return _stand_in_for_package(fullname)
        current = current_path(fullname)
        if current != fullname:
            return ModuleSpec(fullname, _AliasLoader()) if util.find_spec(current) else None
        if fullname not in _MOVED_OUT:
            return None
        spec = PathFinder.find_spec(fullname, path)
        if spec and spec.origin:
            spec.loader = _ForwardingLoader(fullname, spec.origin)
        return spec


def _stand_in_for_package(old: str) -> ModuleSpec:
    """Describes an empty package of the old name, so that its modules are asked for by theirs."""
    spec = ModuleSpec(old, None, is_package=True)
    # Django wants a folder for each name in INSTALLED_APPS.
    spec.submodule_search_locations = list(import_module(moves.PACKAGES[old]).__path__)
    return spec


class _AliasLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        """Makes the old path name the very same module, so that no class or model exists twice."""
        sys.modules[module.__name__] = import_module(current_path(module.__name__))


class _ForwardingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        """Runs a module as usual, and lets it still answer for the names that have left it."""
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__)


def _moved_name(module: str, name: str) -> object:
    """Returns a name that has left a module, as the module's `__getattr__`."""
    if name == "__all__":  # so that `import *` gives the moved names too
        present = [each for each in vars(sys.modules[module]) if not each.startswith("_")]
        return [*present, *_MOVED_OUT[module]]
    if name not in _MOVED_OUT[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, new_name = _MOVED_OUT[module][name].split(":")
    return getattr(import_module(home), new_name)
