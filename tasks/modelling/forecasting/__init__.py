"""From cleaned counts to forecasts, their scores and their export."""
