"""One run's results: a folder of Parquet parts, and the list that vouches for them."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from warehouse.errors import StorageError
from warehouse.files import read_json, seal, write_json
from warehouse.folder import DataFolder

# The label of a table that has one part. A source's name cannot begin with an underscore.
WHOLE = "_all"
# The tables whose labels are SOURCE.DETAIL, and the column that holds the detail.
DETAIL_COLUMNS = {"forecasts": "forecast_date", "signal_history": "run_id"}


@dataclass
class Manifest:
    run_id: str
    # Table, then label, to the part's seal. A label is SOURCE, SOURCE.DETAIL or WHOLE.
    parts: dict[str, dict[str, str]] = field(default_factory=dict)
    # Source to a digest of everything that its results depend on.
    fingerprints: dict[str, str] = field(default_factory=dict)
    # Source to the run that last modelled it.
    modelled_by: dict[str, str] = field(default_factory=dict)
    # Label of a kept forecast to the day on which a run made it.
    forecasts_made_on: dict[str, str] = field(default_factory=dict)
    # Labels of the forecasts that --until or --as-of made in hindsight.
    hindcasts: list[str] = field(default_factory=list)
    code: str = ""
    # The run's --until, so that a rebuild can repeat it.
    until: str | None = None
    warehouse_seal: str | None = None
    # The run's --as-of, which a rebuild repeats too.
    as_of: str | None = None
    # How many runs in a row have updated a copy of the warehouse in place of building one anew.
    renewals: int = 0
    # Source to its disease, where a run has noted that this is unknown.
    unknown_diseases: dict[str, str] = field(default_factory=dict)


@dataclass
class Results:
    directory: Path
    manifest: Manifest

    @classmethod
    def load(cls, directory: Path) -> Self:
        try:
            return cls(directory, Manifest(**read_json(directory / "manifest.json")))
        except (StorageError, FileNotFoundError, TypeError):
            # With no fingerprints all is computed again, and the parts that cannot be are kept.
            manifest = Manifest(directory.name)
            for path in sorted(directory.glob("*/*.parquet")):
                manifest.parts.setdefault(path.parent.name, {})[path.stem] = seal(path) or ""
            return cls(directory, manifest)

    def save(self) -> None:
        write_json(self.directory / "manifest.json", asdict(self.manifest))

    def path(self, table: str, label: str) -> Path:
        return self.directory / table / f"{label}.parquet"

    def labels(self, table: str, source: str | None = None) -> list[str]:
        labels = sorted(self.manifest.parts.get(table, ()))
        return [label for label in labels if source in (None, label.partition(".")[0])]

    def paths(self, table: str, source: str | None = None) -> list[Path]:
        return [self.path(table, label) for label in self.labels(table, source)]

    def damaged(self) -> list[tuple[str, str]]:
        """Table and label of each part that is missing or not as it was written."""
        return [
            (table, label)
            for table, seals in self.manifest.parts.items()
            for label, written in seals.items()
            if seal(self.path(table, label)) != written
        ]


def published_directories(folder: DataFolder) -> list[Path]:
    """Oldest first. A run's folder appears whole, by one rename: that is the moment of publishing."""
    return sorted(path for path in folder.results.glob("[0-9]*") if path.is_dir())


def current_results(folder: DataFolder) -> Results | None:
    directories = published_directories(folder)
    return Results.load(directories[-1]) if directories else None
