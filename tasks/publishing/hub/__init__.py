"""One round of forecasts, as a forecast hub's own rules want it."""
