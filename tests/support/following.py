"""A user who pastes whatever setting a message prints first."""

import re
import tomllib

from tests.support.real import parse
from warehouse.errors import InputError

_SETTING = r'\w+ = (?:\{.*? \}|\[.*?\]|"[^"]*"|\w+)'


def pasted(message):
    found = re.search(rf"[Ss]et ({_SETTING})(?: and ({_SETTING}))?", message)
    return tomllib.loads("\n".join(filter(None, found.groups()))) if found else {}


def followed(feed, path, **settings):
    """The feed once no refusal and no note has a new setting, and those settings."""
    for _ in range(10):
        try:
            parsed = parse(feed, path, **settings)
        except InputError as error:
            advice = pasted(str(error))
            assert advice, error
        else:
            advice = {name: value for note in parsed.notes for name, value in pasted(note).items()}
            if advice.items() <= settings.items():
                return parsed, settings
        settings |= advice
    raise AssertionError(f"the messages go round in circles: {settings}")
