"""Other codes, set up to compute what we do."""
