"""Forecasts of weekly series that may have seasons, and of the peak of a wave."""
