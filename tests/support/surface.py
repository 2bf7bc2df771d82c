"""The public surface as plain data: names, parameters, attributes, flags and JSON keys."""

import argparse
import dataclasses
import inspect

from transient.cli.parser import build_parser

# Each kind of result, by the name of its stored file, and the command that makes it.
COMMANDS = {
    "run": "run",
    "newmark": "run --method newmark",
    "paper": "run --inversion paper --terms 64",
    "dehoog": "run --inversion dehoog --at 0.16",
    "compare": "compare",
    "modes": "modes --count 2 --damped",
    "static": "static",
    "buckling": "buckling --count 1",
    "frf": "frf --hz 1:3:3",
    "random": "random",
    "sweep": "sweep --vary load.push.fy=-1,-2 --workers 1",
    "check": "check",
}


def parameters(function):
    """[name, kind, default] of each parameter, in order."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception's
        return []
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def attributes(cls):
    """The parameters of each method, and None for each other attribute that is not a constant."""
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    names = [name for name in {*dir(cls), *fields} - set(dir(ValueError)) if name[0] != "_"]
    found = {name: getattr(cls, name, None) for name in sorted(names) if name in fields or not name.isupper()}
    return {name: parameters(own) if callable(own) else None for name, own in found.items()}


def flags():
    """By command and flag: its choices, and whether it is required."""
    [commands] = (a.choices for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            flag: {"choices": list(action.choices or ()), "required": action.required}
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, parser in commands.items()
    }


def key_paths(value, path=""):
    """Every key of a JSON value, with the keys above it."""
    if isinstance(value, dict):
        paths = {f"{path}[{key}]": own for key, own in value.items()}
        return set(paths).union(*(key_paths(own, found) for found, own in paths.items()))
    return set().union(*(key_paths(own, path) for own in value)) if isinstance(value, list) else set()
