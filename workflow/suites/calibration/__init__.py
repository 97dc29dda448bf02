"""Whether the truth falls where the posteriors say, in systems drawn from the prior."""
