"""Which groups a feed's stored versions have, and what a run says of them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from tasks.options.settings import Settings
from tasks.runs.run import FeedOutcome
from warehouse.history import History
from warehouse.strata import UNKNOWN, feed_of, is_stratum, stratum_source
from warehouse.versions import Version

# Enough for a nowcast. Each is read once for every group, so years of them would take hours.
_MOST_EARLIER_VERSIONS = 30


def strata_of(total: History, moment: datetime = datetime.max) -> dict[str, str]:
    """The label of each group's source, in order, by the version that stood at that moment."""
    version = total.log.accepted_by(moment)
    return {stratum_source(total.source, label): label for label in version.strata} if version else {}


def missed_by(group: History, total: History) -> list[Version]:
    """The total's last versions from before `split_by` was as it is now; one for each set of files."""
    *earlier, current = total.log.accepted
    if any(version.inside_file for version in (*earlier, current)):
        return []  # The file brings its own.
    since = group.log.versions[-1].known_at if group.log.versions else datetime.min
    firsts = {
        tuple(version.checksums.values()): version
        for version in reversed(earlier)
        if version.known_at > since and version.reading.get("split_by") != current.reading.get("split_by")
    }
    return sorted(firsts.values(), key=lambda version: version.known_at)[-_MOST_EARLIER_VERSIONS:]


def with_strata(
    outcome: FeedOutcome, total: History, moment: datetime, groups: Sequence[FeedOutcome], settings: Settings
) -> FeedOutcome:
    strata = strata_of(total, moment)
    labels = [label for label in strata.values() if label != UNKNOWN]
    # A group's other notes repeat its total's.
    notes = [f"{each.source}: {note}" for each in groups for note in each.notes if "The setting" in note]
    notes += [
        f'The settings under [sources."{name}"] apply to no group. There are: {", ".join(strata) or "none"}.'
        for name in settings.sources
        if is_stratum(name) and feed_of(name) == total.source and name not in strata
    ]
    if (title := settings.reading(total.source).split_by) and not labels and outcome.state == "new":
        notes.append(f"It has no counts by {title}, so it is not split.")
    return replace(
        outcome,
        state="new" if any(each.state == "new" for each in groups) else outcome.state,
        summary=outcome.summary + (f", in {len(labels)} group{'s' * (len(labels) > 1)}" if labels else ""),
        notes=(*outcome.notes, *notes),
    )
