"""`index.html`: one template, with the styles, the scripts and the map inlined."""

import json
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tasks.report.folder import GENERATOR
from tasks.runs._code import code_behind
from warehouse.strata import is_stratum

if TYPE_CHECKING:
    import jinja2

_HERE = Path(__file__).parent


def render_page(overview: dict[str, Any], charts: Mapping[str, str] | None = None) -> str:
    """`charts` has a small chart of each source's lead region, as SVG."""
    totals = [source for source in overview["files"] if not is_stratum(source)]
    return render(
        "page/index.html", overview=overview, charts=charts or {}, totals=totals, generator=GENERATOR
    )


def render(template: str, **values: Any) -> str:
    return _compiled(template).render(read=_read, **values)


@cache
def _compiled(template: str) -> "jinja2.Template":
    import jinja2  # Only a run's last step needs it.

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_function"] = partial(json.dumps, default=str, separators=(",", ":"))
    return environment.from_string(_read(template))


@cache
def map_areas() -> dict[str, Any]:
    """The outlines of Europe, the US states and the German states; see `vendor/README.md`."""
    return json.loads(_read("vendor/areas.json"))


@cache
def writer_digest() -> str:
    """Changes with the code that writes the data files."""
    return code_behind("tasks.report")


def _read(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8")
