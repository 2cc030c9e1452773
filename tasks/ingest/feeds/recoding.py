"""A new version of a source, under the codes that its places already have."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.regions.codes import as_held


def with_held_codes(parsed: ParsedFeed, held: Sequence[Mapping[str, Any]]) -> ParsedFeed:
    """`held` are the source's regions so far. A Habo that joins a file must not take Håbo's code."""
    regions = as_held(parsed.regions, held, parsed.formerly)
    before, after = ([region.region for region in each] for each in (parsed.regions, regions))
    if before == after:
        return parsed
    codes = pa.array(after).take(pc.index_in(parsed.observations["region"], pa.array(before)))
    observations = parsed.observations.set_column(0, "region", codes)
    return replace(
        parsed,
        observations=observations.sort_by([("region", "ascending"), ("date", "ascending")]),
        archive=parsed.archive and parsed.archive.recoded(dict(zip(before, after, strict=True))),
        regions=tuple(sorted(regions, key=lambda region: region.region)),
    )
