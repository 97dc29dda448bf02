"""Search, tuning and sampling of a posterior."""
