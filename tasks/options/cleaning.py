"""Settings of cleaning."""

from tasks.options.base import Options


class CleaningOptions(Options):
    pass
