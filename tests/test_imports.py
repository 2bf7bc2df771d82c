"""Imports run one way, as docs/architecture.md has it."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("validation", "transient", "loads", "solvers")
LAYERS = ["cli", "report", "plots", "export", "analyses", "results", "prepare", "casefile", "model"]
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
    return name[0] == source[0] or name[0] in allowed


def down_the_layers(source, name, lazy):
    if source[0] != "transient" or name[0] != "transient" or name[1:2] == [] or name[1] not in LAYERS:
        return True
    if source[1] not in LAYERS:
        return lazy or source[1] == "__main__.py"
    return LAYERS.index(name[1]) >= LAYERS.index(source[1]) or (lazy and source[1] in ("results", "model"))


def the_reference_shares_only_the_model(source, name, lazy):
    if "reference" not in source and source[-1] != "newmark.py":
        return "reference" not in name
    engine = name[0] == "solvers" or name[1:2] == ["prepare"]
    return not engine or "reference" in name or name[1] == "compiled"


@pytest.mark.parametrize("rule", [between_packages, down_the_layers, the_reference_shares_only_the_model])
def test_imports_run_one_way(rule):
    assert breaches(rule) == []
