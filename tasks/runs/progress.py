"""How the steps show that they are working, without knowing who watches."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[int, int | None], None]


class Progress:
    """This one shows nothing; the command line has its own."""

    def say(self, line: str) -> None:
        pass

    @contextmanager
    def bar(self, label: str, *, in_bytes: bool = False) -> Iterator[Advance]:
        """Gives a function to call with how much is done, and of how much if that is known."""
        yield lambda done, total: None
