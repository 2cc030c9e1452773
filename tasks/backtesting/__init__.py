"""Signals and forecasts from past dates, by the code of the daily run."""
