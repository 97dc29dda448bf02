"""Gaussian processes: their kernels, their parameters, and who follows them."""
