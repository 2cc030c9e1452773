"""One code and one name for each place, whatever a feed calls it."""
