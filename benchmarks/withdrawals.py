"""Count the notices that NHSN's versions give, one after another, and how many are later withdrawn.

usage: python -m benchmarks.withdrawals
Each version goes through the run's own nowcast, signal and choice of notices; the other models are left out.
"""

from collections import Counter
from datetime import datetime

from benchmarks.public_data import SHARED
from benchmarks.signal_feeds import versions
from tasks.modelling.batch import Job
from tasks.modelling.signals.rows import tables
from tasks.notices.ledger import Ledger, Notice
from tasks.notices.news import Newsdesk
from tasks.notices.standings import Alert, Standing
from warehouse.tables.signals import ALERT_KINDS

FEEDS = ("nhsn-covid", "nhsn-flu", "nhsn-rsv")


def standing(job: Job) -> Standing:
    observed, rows = job.observed, tables(job.observed, job.options, job.source_growth)["alerts"]
    columns = rows["alert_id"], rows["kind"], rows["date"].tolist(), rows["total_rate"], rows["message"]
    alerts = [Alert(*row) for row in zip(*columns, strict=True)]
    return Standing(observed.source, observed.region, observed.name, observed.dates[-1].item(), alerts)


def sent_notices(feed: str) -> list[Notice]:
    ledger = Ledger()
    for day, jobs in versions(SHARED, feed):
        desk = Newsdesk(ledger, str(day), datetime.combine(day, datetime.min.time()))
        for account in map(standing, jobs):
            if account.region in ledger.told:
                sent = [
                    each
                    for each in ledger.notices
                    if each.region == account.region and each.kind in ALERT_KINDS
                ]
                desk.review(account.region, account, {account.source: account}, sent)
            else:
                desk.begin_watching(account.region, account)
    return [notice for notice in ledger.notices if notice.kind in ALERT_KINDS]


def main() -> None:
    notices = [notice for feed in FEEDS for notice in sent_notices(feed)]
    withdrawn = Counter(notice.kind for notice in notices if notice.withdrawn)
    for kind, count in Counter(notice.kind for notice in notices).items():
        print(f"{kind}: {count} sent, {withdrawn[kind]} withdrawn ({withdrawn[kind] / count:.1%})")


if __name__ == "__main__":
    main()
