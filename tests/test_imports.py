"""Imports run one way, as docs/architecture.md has it."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("validation", "transient", "loads", "solvers")
# The rooms of `transient`. A room imports only from the lines above its own.
ROOMS = [
    "schema",
    "geometry",
    "model",
    "layout",
    "case",
    "laplace newmark",
    "results",
    "analyses",
    "plots export",
    "report",
    "cli",
]
LEVEL = {room: level for level, line in enumerate(ROOMS) for room in line.split()}
INNER = {
    ("transient", "laplace"): ["frame", "transform", "inversion"],
    ("solvers",): ["equations", "frame"],
}
SOURCES = [path.relative_to(ROOT) for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py"))]


def imports(node, lazy=False):
    """Yield each of our modules that a file imports, and whether it does so inside a function."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import | ast.ImportFrom):
            assert not getattr(child, "level", 0), "imports are absolute"
            prefix = child.module.split(".") if isinstance(child, ast.ImportFrom) else []
            names = ([*prefix, *alias.name.split(".")] for alias in child.names)
            yield from ((name, lazy) for name in names if name[0] in PACKAGES)
        else:
            typing_only = isinstance(child, ast.If) and "TYPE_CHECKING" in ast.unparse(child.test)
            yield from imports(child, lazy or typing_only or isinstance(child, ast.FunctionDef))


def breaches(rule):
    found = (
        (path, *item) for path in SOURCES for item in imports(ast.parse((ROOT / path).read_text("utf-8")))
    )
    return [
        f"{path} imports {'.'.join(name)}" for path, name, lazy in found if not rule(path.parts, name, lazy)
    ]


def between_packages(source, name, lazy):
    allowed = {"validation": {"transient"}, "transient": {"loads", "solvers"}}.get(source[0], set())
    arrays = source[0] == "validation" and name[:2] == ["solvers", "arrays"]
    return name[0] == source[0] or name[0] in allowed or arrays


def down_the_rooms(source, name, lazy):
    """Only a result's convenience methods, such as `plot`, reach further down, inside their own bodies."""
    if source[0] != "transient" or name[0] != "transient" or name[1:2] == [] or name[1] not in LEVEL:
        return True
    if source[1] not in LEVEL:
        return lazy or source[1] == "__main__.py"
    convenience = lazy and source[1:] == ("results", "base.py")
    return name[1] == source[1] or LEVEL[name[1]] < LEVEL[source[1]] or convenience


def down_the_inner_rooms(source, name, lazy):
    for home, order in INNER.items():
        depth = len(home)
        if source[:depth] == home == tuple(name[:depth]) and {source[depth], name[depth]} <= set(order):
            return order.index(name[depth]) <= order.index(source[depth])
    return True


def figures_and_exports_solve_nothing(source, name, lazy):
    solves = name[1:2] in (["analyses"], ["laplace"], ["newmark"]) or name[0] == "solvers"
    return source[1] not in ("plots", "export") or not solves or name[1] == "arrays"


def the_methods_share_no_numerics(source, name, lazy):
    if name[0] != "solvers" or name[1] in ("arrays", "compiled", "devices"):
        return True
    return (source[1] == "newmark") == (name[1] == "newmark")


RULES = [
    between_packages,
    down_the_rooms,
    down_the_inner_rooms,
    figures_and_exports_solve_nothing,
    the_methods_share_no_numerics,
]


@pytest.mark.parametrize("rule", RULES)
def test_imports_run_one_way(rule):
    assert breaches(rule) == []
