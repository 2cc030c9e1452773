"""What the version log calls one's own series, and whether one goes by months."""

from models._periods import Period
from tasks.ingest.reading.account import Account
from warehouse.versions import VersionLog

OWN_LAYOUTS = {
    Period.DAY: "own daily series",
    Period.WEEK: "own weekly series",
    Period.MONTH: "own monthly series",
}


def is_monthly(log: VersionLog) -> bool:
    return log.newest is not None and log.newest.layout == OWN_LAYOUTS[Period.MONTH]


def was_read_as_months(account: Account) -> bool:
    return account.settings.get("periods_are") == "months"
