"""A region's trend and alerts, from what was reported up to each day."""
