"""Finding regions by what people type."""

import difflib
import unicodedata
from collections.abc import Iterable, Mapping

from warehouse.errors import UsageError


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip().casefold())


def find_regions(typed: Iterable[str], names: Mapping[str, str]) -> list[str]:
    """The codes for these codes or names. `names` maps each known code to its name."""
    return list(dict.fromkeys(_find(text, names) for text in typed))


def _find(text: str, names: Mapping[str, str]) -> str:
    if by_code := [code for code in names if _composed(code) == _composed(text)]:
        return by_code[0]
    alike = [code for code, name in names.items() if _plain(name) == _plain(text)]
    spelled = [code for code in alike if _composed(names[code]) == _composed(text)]
    matches = spelled or alike or _by_iso_name(text, names)
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise UsageError(
            f"{text!r} names several regions. Give one of the codes {', '.join(sorted(matches))}."
        )
    spellings = {_plain(spelling): code for code, name in names.items() for spelling in (code, name)}
    near = [spellings[match] for match in difflib.get_close_matches(_plain(text), spellings, cutoff=0.7)]
    near += [code for code, name in names.items() if _plain(text) in _plain(name)]
    hints = ", ".join(f"{names[code]} ({code})" for code in list(dict.fromkeys(near))[:3])
    raise UsageError(f"There is no region {text!r}." + (f" Did you mean {hints}?" if hints else ""))


def _by_iso_name(text: str, names: Mapping[str, str]) -> list[str]:
    import pycountry  # Slow to load, and seldom needed.

    try:
        code = pycountry.countries.lookup(text.strip()).alpha_3
    except LookupError:
        return []
    return [code] if code in names else []
