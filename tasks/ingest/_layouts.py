"""What the version log calls one's own series."""

from models._periods import Period
from warehouse.versions import VersionLog

OWN_LAYOUTS = {
    Period.DAY: "own daily series",
    Period.WEEK: "own weekly series",
    Period.MONTH: "own monthly series",
}


def is_monthly(log: VersionLog) -> bool:
    return log.newest is not None and log.newest.layout == OWN_LAYOUTS[Period.MONTH]
