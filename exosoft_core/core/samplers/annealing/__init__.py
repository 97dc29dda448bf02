"""The anneal stage: finds where the posterior lies, with no starting guess."""
