"""Meilijson's implied susceptible population, from a region's series to table rows."""
