"""Stored draws, and what is computed from them."""
