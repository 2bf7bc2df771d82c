"""Keep a user's own loads.py, solvers.py or validation.py from hiding our packages of those names.

Python looks beside the script first, and holds one module for each name. So ours are imported by their
location, and a program that wants both gets a message that names the clash.
"""

import os
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from types import ModuleType

_HOME = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


def claim(name: str) -> None:
    """Make `name` mean the package that was installed beside this one, whatever else is on the path."""
    folder = os.path.join(_HOME, name)
    ours = PathFinder.find_spec(name, [_HOME])
    if ours is None or ours.loader is None or ours.origin is None:
        return
    if name in sys.modules:
        theirs = getattr(sys.modules[name], "__file__", None)
        if theirs is None or not _same(theirs, ours.origin):
            raise _clash(name, theirs or next(iter(getattr(sys.modules[name], "__path__", ())), name))
        return
    first = PathFinder.find_spec(name)
    sys.modules[name] = module = module_from_spec(ours)
    ours.loader.exec_module(module)
    if first is not None and first.origin is not None and not _same(first.origin, ours.origin):
        _explain_absences(module, folder, first.origin)


def _explain_absences(module: ModuleType, folder: str, theirs: str) -> None:
    """Name the clash when someone asks our package for what must be in the user's module."""
    own = {entry.removesuffix(".py") for entry in os.listdir(folder)}

    def missing(attribute: str) -> object:
        if attribute in own or (attribute.startswith("_") and attribute != "__all__"):
            raise AttributeError(attribute)
        raise _clash(module.__name__, theirs)

    vars(module)["__getattr__"] = missing


def _same(first: str, second: str) -> bool:
    return os.path.realpath(first) == os.path.realpath(second)


def _clash(name: str, theirs: str) -> ImportError:
    theirs = os.path.dirname(theirs) if os.path.basename(theirs) == "__init__.py" else theirs
    return ImportError(
        f"{theirs} clashes with the package `{name}` of transient-arch: one program cannot import both. "
        f"Rename yours, say to my_{name}{os.path.splitext(theirs)[1]}, and import it by that name."
    )
