"""Examining and mending a data folder."""
