"""A table is read by its values, under any headers."""

import pytest

from tasks.ingest.feeds.own.pinning import pinning_settings
from tasks.options.reading import ReadingOptions
from tests.tasks.ingest.feeds.agency_layouts import LAYOUTS
from warehouse.errors import InputError


def values(parsed, measure):
    rows = parsed.observations.to_pylist()
    return sorted((row["date"], row[measure]) for row in rows if row[measure] is not None)


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_its_values_and_so_do_the_settings_that_pin_it(read, name):
    layout = LAYOUTS[name]
    content, settings = layout.text(), layout.wish
    if layout.needs_advice:
        with pytest.raises(InputError) as refused:
            read(content, **settings)
        assert refused.value.is_settled
        settings = refused.value.settings
    parsed = read(content, **settings)
    assert len(parsed.regions) == layout.places
    assert values(parsed, layout.measure) == layout.right()
    pinned = read(content, **pinning_settings(parsed, ReadingOptions(**settings)))
    assert (pinned.observations, pinned.regions) == (parsed.observations, parsed.regions)
    assert not any("going by the values" in note for note in pinned.notes)
