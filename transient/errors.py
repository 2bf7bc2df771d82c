"""What the package raises and warns with."""


class CaseError(ValueError):
    """Bad input. Each line of the message names the file, the key and the fix."""


class CaseWarning(UserWarning):
    """Input that is allowed, but probably not what was meant."""


class ToleranceWarning(UserWarning):
    """A result missed its tolerance; the message says where and why."""


class MissingExtra(ImportError):
    """An optional library is needed. The message gives the command that installs it."""
