"""Alvarez's growth model, from a region's series to table rows."""
