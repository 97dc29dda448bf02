"""Other codes' posteriors of our examples, with the same data and, where they allow, priors.

Each takes our draws, and gives its own log posterior and those draws in its own parameters.
"""
