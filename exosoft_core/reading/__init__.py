"""From data files to one table of measurements."""
