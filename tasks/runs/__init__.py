"""What every stage shares: the run, its lock, its progress and its digests."""
