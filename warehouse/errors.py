"""Errors that the user can act on. The command line prints their message without a traceback."""


class GammawatchError(Exception):
    """Final: trying again will not help."""


class UsageError(GammawatchError):
    """A wrong flag or setting."""


class InputError(GammawatchError):
    """A file that cannot be used. The message names the file, the place in it and the cause."""


class PassingError(GammawatchError):
    """A fault that may go away, such as a time-out."""


class StorageError(GammawatchError):
    """The data folder is damaged, busy, full or of another format."""


def one_line(error: Exception) -> str:
    """Any error as a cause to put on record. One that we did not foresee is named by its type."""
    cause = str(error) if isinstance(error, GammawatchError) else f"{type(error).__name__}: {error}"
    return cause.partition("\n")[0]
