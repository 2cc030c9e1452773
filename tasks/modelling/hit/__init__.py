"""Nesterov's HIT model, from a region's series to table rows."""
