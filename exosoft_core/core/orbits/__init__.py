"""Keplerian orbits: their elements, and the motion that they give each body."""
