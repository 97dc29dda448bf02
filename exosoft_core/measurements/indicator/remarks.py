"""What the summary says of indicators."""

HARMLESS_BOUNDS = {"scatter": ("lower",)}
