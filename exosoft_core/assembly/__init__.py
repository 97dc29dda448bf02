"""From the settings and the observations of a target to the system that the core fits."""
