"""Priors, orbits and likelihood: the posterior of a target."""
