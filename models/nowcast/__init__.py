"""What the newest reports will come to once they have filled in, learned from how earlier ones did."""
