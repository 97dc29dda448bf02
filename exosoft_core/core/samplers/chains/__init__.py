"""Markov chain methods. A new one is a module here, and a row of `fitting.METHODS`."""
