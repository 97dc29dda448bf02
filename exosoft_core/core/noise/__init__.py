"""Noise models: residuals and the columns of linear terms go in, a likelihood comes out."""
