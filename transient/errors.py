"""What the package raises and warns with."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class CaseError(ValueError):
    """Bad input. Each line of the message names the file, the key and the fix."""


class CaseWarning(UserWarning):
    """Input that is allowed, but probably not what was meant."""


class ToleranceWarning(UserWarning):
    """A result missed its tolerance; the message says where and why."""


class MissingExtra(ImportError):
    """An optional library is needed. The message gives the command that installs it."""


@contextmanager
def quietly() -> Iterator[None]:
    """Silence both our warnings, for a caller that says for itself what they would."""
    with warnings.catch_warnings(action="ignore", category=CaseWarning):
        warnings.simplefilter("ignore", ToleranceWarning)
        yield


class Buckled(CaseError):
    """A preload is above the buckling load. `checks.analysing` may have more to say of why."""
