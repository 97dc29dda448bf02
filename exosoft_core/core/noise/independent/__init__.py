"""Errors that are independent from row to row."""
