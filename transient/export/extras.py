"""Optional libraries, and how to get one that is missing."""

from importlib import import_module
from types import ModuleType

from transient.errors import MissingExtra


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Return an optional library, which the `extra` of this package installs."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtra(
            f"{purpose} needs {error.name or module}, which is not installed. In the folder of the project's "
            f'source, run: python -m pip install ".[{extra}]"'
        ) from None
