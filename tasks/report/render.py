"""`index.html`: one template, with the styles, the scripts and the map inlined."""

import json
from functools import cache, partial
from pathlib import Path
from typing import Any

from tasks.report.folder import GENERATOR
from tasks.runs.digests import digest

_HERE = Path(__file__).parent


def render_page(overview: dict[str, Any]) -> str:
    import jinja2  # Only a run's last step needs it.

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_function"] = partial(json.dumps, default=str, separators=(",", ":"))
    template = environment.from_string(_read("page/index.html"))
    return template.render(overview=overview, generator=GENERATOR, read=_read)


@cache
def writer_digest() -> str:
    """Changes with the code that writes the data files."""
    return digest([_read(path.name) for path in sorted(_HERE.glob("*.py"))])


def _read(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8")
