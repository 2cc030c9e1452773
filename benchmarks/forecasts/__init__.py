"""Fitting the weekly forecasts, and scoring them and the peaks on past seasons."""
