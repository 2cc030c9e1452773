"""From a source's versions to the expected final count of each report that is still filling in."""
