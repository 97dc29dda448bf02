"""Coordinates in which a posterior is nearly Gaussian. coordinates.h leads back."""
