"""The kinds of notice that belong to no detector: on other notices, and on the pipeline itself."""

from warehouse._topics.declaration import Kind

STANDING = Kind("standing", None, 70, "WHAT STANDS OPEN", "what stands open", "what stands open")
WITHDRAWN = Kind("withdrawn", None, 40, "WITHDRAWN", "withdrawal", "withdrawals")
FEED_STALE = Kind("feed_stale", None, 90, "STALE FEED", "stale feed", "stale feeds", tag="stale feed")
RUN_FAILED = Kind("run_failed", None, 80, "RUN FAILED", "failed run", "failed runs", tag="failed run")
KINDS = (STANDING, WITHDRAWN, FEED_STALE, RUN_FAILED)

# How a notice of the kind `standing` is worded where it tells of one region's alert.
LATE_ALERT = Kind(STANDING.name, None, 20, "OPEN ALERT", "open alert", "open alerts")
