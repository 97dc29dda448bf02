"""Prior shapes, and the normalised priors made from them."""
