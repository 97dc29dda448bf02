"""The kernels that a process may have."""

KERNELS = {
    "quasi_periodic": ("period", "decay", "smoothness"),
    "quasi_periodic_linear": ("period", "decay", "smoothness"),
    "rotation": ("period", "quality", "quality_excess", "harmonic_fraction"),
    "oscillator": ("period", "quality"),
    "matern32": ("decay",),
    "matern52": ("decay",),
}
"""Each kernel's parameters, besides its amplitudes. latent.h has the same order."""
DEFAULT_HARMONICS = 3
