"""The kernel and the mathematics. Like each kind's `core/`, it needs NumPy and SciPy alone."""
