"""From a figure to its files. It is drawn once, whatever the formats."""
