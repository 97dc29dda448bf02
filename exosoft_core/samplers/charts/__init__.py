"""Coordinates in which a posterior is nearly Gaussian. The kernel's charts.h leads back."""
