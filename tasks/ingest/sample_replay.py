"""Storing the sample's weekly source with its past versions, as a backfill would."""

from tasks.ingest.backfill import backfill
from tasks.ingest.ingestion import Ingestion
from tasks.ingest.sample import seasonal
from tasks.options.settings import Settings, SourceOptions
from tasks.runs.run import FeedOutcome


def with_seasonal_source(settings: Settings) -> Settings:
    options = SourceOptions(
        disease=seasonal.DISEASE, new_cases_column="admissions", unit="admissions", split_by="age"
    )
    return settings.model_copy(update={"sources": settings.sources | {seasonal.SOURCE: options}})


def replay_sample(ingestion: Ingestion) -> list[FeedOutcome]:
    """`ingestion` has the settings of `with_seasonal_source`."""
    versions = seasonal.write_versions(ingestion.folder.root / "feeds" / seasonal.SOURCE, by_age=True)
    return backfill(ingestion, seasonal.SOURCE, versions)
