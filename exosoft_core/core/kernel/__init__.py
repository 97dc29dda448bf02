"""The compiled kernel: C that vectorises across orbits, and its Cython binding."""
