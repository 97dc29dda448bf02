"""The exosoft command."""
