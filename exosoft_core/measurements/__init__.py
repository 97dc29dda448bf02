"""Kinds of measurement. Each is one folder, and one name in core/kinds.py."""
