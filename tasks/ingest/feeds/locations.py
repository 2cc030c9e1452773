"""Which files a path, a folder or a URL stands for."""

import re
from pathlib import Path
from urllib.parse import unquote

from tasks.ingest._built_in.cdc import SOCRATA_LIMIT
from tasks.ingest.addresses import is_url, public_address
from tasks.ingest.feeds.shape import Part
from warehouse.errors import InputError

_TABLE = re.compile(r"[^.~].*\.(csv|tsv|txt|json|jsonl|ndjson|xlsx?|xlsm|ods|parquet|gz|zip)", re.IGNORECASE)
_SOCRATA = re.compile(r".*/resource/[a-z0-9]{4}-[a-z0-9]{4}(\.(csv|json))?")
_JHU_ROOT = "csse_covid_19_data"
_JHU_SERIES = "csse_covid_19_time_series"
_JHU_LOOK_UP = "UID_ISO_FIPS_LookUp_Table.csv"


def one_file(location: str) -> tuple[Part, ...]:
    """A file, a URL, or the one table in a folder."""
    if is_url(location):
        return (Part(_name_in_url(location), _with_all_rows(location)),)
    path = Path(location)
    if path.is_dir():
        tables = _tables_in(path)
        if len(tables) != 1:
            found = ", ".join(table.name for table in tables[:5]) or "none"
            raise InputError(
                f"{location} is a folder and must hold one table (found: {found}). Name the file."
            )
        path = tables[0]
    return (Part(path.name, str(path)),)


def jhu_files(scope: str, location: str) -> tuple[Part, ...]:
    """The files in a folder, flat or laid out as the publisher's, or else one archive or file."""
    measures = ("confirmed", "deaths", "recovered") if scope == "global" else ("confirmed", "deaths")
    names = [*(f"time_series_covid19_{measure}_{scope}.csv" for measure in measures), _JHU_LOOK_UP]
    if _TABLE.fullmatch(_name_in_url(location)) if is_url(location) else not Path(location).is_dir():
        return one_file(location)
    if not is_url(location) and [table.suffix for table in _tables_in(Path(location))] == [".zip"]:
        return one_file(location)
    address = _jhu_url if is_url(location) else _jhu_path
    return tuple(Part(name, address(location, name), required=name == names[0]) for name in names)


def _with_all_rows(url: str) -> str:
    """A Socrata portal gives the first 1,000 rows unless it is asked for more."""
    base, _, query = url.partition("#")[0].partition("?")
    if not _SOCRATA.fullmatch(base) or re.search(r"(^|&)\$(limit|query)=", unquote(query)):
        return url
    return f"{base}?{query}{'&' if query else ''}$limit={SOCRATA_LIMIT}"


def _tables_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*") if _TABLE.fullmatch(path.name) and path.is_file())


def _name_in_url(url: str) -> str:
    _host, *steps = public_address(url).partition("://")[2].rstrip("/").split("/")
    # ECDC's addresses end in the format alone.
    name = ".".join(steps[-2:] if steps[-1:] in (["csv"], ["json"], ["xlsx"]) else steps[-1:])
    return re.sub(r"[^\w.() -]", "_", unquote(name)).strip(".") or "download"


def _jhu_url(location: str, name: str) -> str:
    base, mark, query = location.partition("?")
    base = base.rstrip("/")
    if base.endswith(_JHU_ROOT) and name != _JHU_LOOK_UP:
        base += f"/{_JHU_SERIES}"
    elif base.endswith(f"{_JHU_ROOT}/{_JHU_SERIES}") and name == _JHU_LOOK_UP:
        base = base.removesuffix(f"/{_JHU_SERIES}")
    return f"{base}/{name}{mark}{query}"


def _jhu_path(location: str, name: str) -> str:
    top = Path(location)
    folders = [top, top / _JHU_SERIES, top / _JHU_ROOT, top / _JHU_ROOT / _JHU_SERIES]
    if top.name == _JHU_SERIES:
        folders.append(top.parent)
    paths = [folder / f"{name}{packing}" for folder in folders for packing in ("", ".gz", ".zip")]
    return str(next((path for path in paths if path.is_file()), paths[0]))
