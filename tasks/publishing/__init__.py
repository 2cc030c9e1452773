"""Results on their way out: into the warehouse, and from it into files."""
