"""Other fitters' descriptions of a fit, as targets: what `exosoft import` reads."""
