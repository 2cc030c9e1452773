"""All settings, and which of them hold for one source or region."""

import json
from typing import Annotated, Any, TypeVar

from pydantic import Field, SecretStr, field_validator

from tasks.ingest.addresses import public_address
from tasks.ingest.publishers import PUBLISHERS, publisher_of
from tasks.options import ModelOptions
from tasks.options.base import Options
from tasks.options.diseases import DISEASE_DEFAULTS, standard_disease
from tasks.options.download import DownloadOptions
from tasks.options.notices import NoticeOptions, Route
from tasks.options.pipeline import LIVE, FeedOptions, PipelineOptions
from tasks.options.reading import TABLE_SETTINGS, ReadingOptions
from warehouse.errors import UsageError
from warehouse.strata import MARK, feed_of, is_stratum

# It names a folder, and an environment variable must be able to spell it.
SOURCE_NAME = r"^[a-z0-9][a-z0-9_-]{0,39}$"
_SOURCE_OR_STRATUM = rf"{SOURCE_NAME.removesuffix('$')}({MARK}[a-z0-9-]+)?$"
# What holds for all ages does not hold for a group, which takes these from its own section alone.
_POPULATIONS = ("population", "populations")
_THRESHOLDS = ("level_thresholds", "level_thresholds_by_region")
Group = TypeVar("Group", bound=Options)


class SourceOptions(ReadingOptions, ModelOptions, FeedOptions):
    pass


class Settings(DownloadOptions, ReadingOptions, ModelOptions, NoticeOptions, PipelineOptions):
    sources: dict[Annotated[str, Field(pattern=_SOURCE_OR_STRATUM)], SourceOptions] = Field(
        default_factory=dict
    )
    regions: dict[str, ModelOptions] = Field(default_factory=dict)
    routes: dict[str, Route] = Field(default_factory=dict)

    @field_validator("sources")
    @classmethod
    def _strata_are_read_as_their_feed(cls, sources: dict[str, SourceOptions]) -> dict[str, SourceOptions]:
        for name in filter(is_stratum, sources):
            if others := sources[name].model_fields_set - {*ModelOptions.model_fields, *_POPULATIONS}:
                raise ValueError(
                    f"the group {name} takes only populations and the models' settings; "
                    f"put {min(others)} under [sources.{feed_of(name)}]"
                )
        return sources

    @field_validator("sources")
    @classmethod
    def _preliminary_releases_exist(cls, sources: dict[str, SourceOptions]) -> dict[str, SourceOptions]:
        able = [name for name, publisher in PUBLISHERS.items() if publisher.preliminary_address]
        if unable := [name for name, source in sources.items() if source.preliminary and name not in able]:
            raise ValueError(f"{unable[0]} has no preliminary release; {', '.join(able)} have")
        return sources

    def for_region(
        self, source: str, region: str, name: str = "", disease: str | None = None
    ) -> ModelOptions:
        """First the region's settings, by code or name; then the source's, the general, the disease's.

        A group's own section goes before all of these.
        """
        spellings = (region.casefold(), name.casefold())
        own = [options for key, options in self.regions.items() if key.casefold() in spellings]
        usual = DISEASE_DEFAULTS.get(standard_disease(disease or self.disease(source)), {})
        layers = (ModelOptions.model_construct(**usual), self, self.sources.get(feed_of(source)), *own)
        if is_stratum(source):
            return _layered(
                ModelOptions, _layered(ModelOptions, *layers, but=_THRESHOLDS), self.sources.get(source)
            )
        return _layered(ModelOptions, *layers)

    def reading(self, source: str) -> ReadingOptions:
        """General settings that describe an own table do not apply to a built-in feed, which has its own."""
        if is_stratum(source):
            of_feed = _layered(ReadingOptions, self.reading(feed_of(source)), but=_POPULATIONS)
            return _layered(ReadingOptions, of_feed, self.sources.get(source))
        shared = self.model_fields_set & ReadingOptions.model_fields.keys()
        shared -= TABLE_SETTINGS if source in PUBLISHERS else set()
        general = ReadingOptions(**{name: getattr(self, name) for name in shared})
        return _layered(ReadingOptions, general, self.sources.get(source))

    def feed(self, source: str) -> FeedOptions:
        return _layered(FeedOptions, self.sources.get(feed_of(source)))

    def disease(self, source: str) -> str:
        publisher = publisher_of(source)
        usual = publisher.disease if publisher else feed_of(source)
        return standard_disease(self.feed(source).disease or usual)

    def companion(self, source: str) -> str | None:
        """A group has none, since the companion is of all ages."""
        stated, publisher = self.feed(source).companion, publisher_of(source)
        chosen = publisher.companion if publisher and stated is None else (stated or "").strip().lower()
        return None if is_stratum(source) or chosen == source else chosen or None

    def staleness(self, source: str) -> int:
        """The `stale_after_days` of the feed as a whole: as set, or else as suits its publisher."""
        feed, publisher = self.feed(source), publisher_of(source)
        usual = publisher and "stale_after_days" not in feed.model_fields_set and publisher.stale_after_days
        return usual or feed.stale_after_days

    def has_ended(self, source: str) -> bool:
        stated, publisher = self.feed(source).ended, publisher_of(source)
        return bool(publisher and publisher.ended) if stated is None else stated

    def address(self, source: str) -> str:
        if own := self.feed(source).address:
            return own.get_secret_value()
        if publisher := PUBLISHERS.get(source):
            return (self.feed(source).preliminary and publisher.preliminary_address) or publisher.address
        raise UsageError(
            f"There is no built-in feed {source!r}; there are {', '.join(PUBLISHERS)}. "
            f"For a series of your own, give its file: --feed {source}=FILE."
        )

    def daily_feeds(self) -> list[str]:
        if "feeds" in self.model_fields_set and (LIVE not in self.feeds or self.feed(LIVE).address):
            return list(self.feeds)
        addressed = [name for name, source in self.sources.items() if source.address]
        return list(dict.fromkeys([*self.feeds, *addressed]))

    def all_routes(self) -> dict[str, Route]:
        return ({"default": Route(url=self.notify)} if self.notify else {}) | self.routes

    def public(self) -> dict[str, Any]:
        """What was set, as plain values with no secret and no path of the data folder."""
        chosen = self.model_dump(exclude_unset=True, exclude={"data_dir"})
        for name, source in chosen.get("sources", {}).items():
            if source.get("address"):
                source["address"] = public_address(self.address(name))
        if self.report_url:
            chosen["report_url"] = public_address(self.report_url)
        return json.loads(json.dumps(chosen, default=_plain))


def _plain(value: Any) -> str:
    return "(secret)" if isinstance(value, SecretStr) else str(value)


def _layered(group: type[Group], *layers: Options | None, but: tuple[str, ...] = ()) -> Group:
    values = {
        name: getattr(layer, name)
        for layer in layers
        if layer
        for name in layer.model_fields_set & group.model_fields.keys()
        if name not in but
    }
    return group(**values)
