"""The outbox, and what people were last told of each region. One file, so the two never disagree."""

import datetime as dt
from typing import Any, Self

from pydantic import BaseModel, ValidationError

from warehouse.errors import StorageError
from warehouse.files import replacing
from warehouse.folder import DataFolder


class Notice(BaseModel):
    notice_id: str
    kind: str
    message: str
    queued_at: dt.datetime
    run_id: str
    alert_id: str | None = None
    source: str | None = None
    region: str | None = None
    region_name: str | None = None
    date: dt.date | None = None
    total_rate: float | None = None
    # For a withdrawal: the kind of notice that it takes back.
    withdraws: str | None = None
    withdrawn: bool = False
    # The routes that have yet to take it; None until it has been routed.
    pending: list[str] | None = None
    emitted: bool = False
    disease: str | None = None
    # The source's own word for what it counts.
    unit: str | None = None
    # For a pending route with several addresses: the keys of those that have taken it.
    taken: dict[str, list[str]] = {}

    @property
    def subject(self) -> tuple[str, str, str]:
        """Notices of one subject tell one story, in order."""
        return (self.disease or "", self.unit or "", self.region) if self.region else ("", "", "")

    def settle(self, route: str, addresses: set[str]) -> None:
        """Strike the route off if each of its addresses has taken the notice."""
        if addresses <= set(self.taken.get(route, ())):
            self.pending = [other for other in self.pending or () if other != route]
            self.taken.pop(route, None)


class Told(BaseModel):
    """The last word on one region and disease: sent, or found standing when watching began."""

    seen_until: dt.date
    kind: str | None = None
    source: str | None = None
    date: dt.date | None = None
    notice_id: str | None = None

    @property
    def is_open(self) -> bool:
        return self.kind == "growth"


class Audience(BaseModel):
    """A route without its address."""

    regions: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    diseases: tuple[str, ...] = ()


class Ledger(BaseModel):
    notices: list[Notice] = []
    told: dict[str, Told] = {}
    watched_sources: list[str] = []
    audiences: dict[str, Audience] = {}
    route_errors: dict[str, str] = {}
    # By route and the key of its address: the day on which it last took a briefing.
    briefed: dict[str, dict[str, dt.date]] = {}
    briefing_errors: dict[str, str] = {}

    @classmethod
    def load(cls, folder: DataFolder) -> Self:
        path = folder.notices / "ledger.json"
        try:
            return cls.model_validate_json(path.read_bytes()) if path.exists() else cls()
        except ValidationError as error:
            raise StorageError(
                f"{path} is damaged. Restore it from a backup, or move it away: the next run then sends "
                "nothing, as a first run does, and what was undelivered is not sent."
            ) from error

    def save(self, folder: DataFolder) -> None:
        with replacing(folder.notices / "ledger.json") as partial:
            partial.write_text(self.model_dump_json(exclude_defaults=True), encoding="utf-8")

    def find(self, notice_id: str | None) -> Notice | None:
        return next((notice for notice in reversed(self.notices) if notice.notice_id == notice_id), None)

    def add(self, name: str, **fields: Any) -> Notice:
        """`name` becomes the id. What is withdrawn and then comes back is numbered from 2."""
        notice_id, number = name, 1
        while self.find(notice_id):
            number += 1
            notice_id = f"{name}/{number}"
        self.notices.append(Notice(notice_id=notice_id, **fields))
        return self.notices[-1]

    def waiting_for(self, route: str) -> list[Notice]:
        return [notice for notice in self.undelivered if route in (notice.pending or ())]

    @property
    def undelivered(self) -> list[Notice]:
        return [notice for notice in self.notices if notice.pending]
