"""The figures of the residuals' periodogram, the detection limits and the search."""
