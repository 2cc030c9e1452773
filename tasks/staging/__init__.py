"""Beginning a run's results from the last ones and the stored observations."""
