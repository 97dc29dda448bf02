"""The one way in which a problem is fitted."""
