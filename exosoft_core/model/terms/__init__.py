"""Kinds of measurement. Each is a module here, a row of TERMS and a header in the kernel."""
