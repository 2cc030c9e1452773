"""What `import gammawatch` does: a run on one table, with its results in memory."""
