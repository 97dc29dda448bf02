"""The tune stage: fits proposals and step widths to the posterior, and then freezes them."""
