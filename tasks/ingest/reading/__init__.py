"""Tables as people and publishers save them, read into text cells that know where they stand."""
