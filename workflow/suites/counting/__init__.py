"""Whether a search counts the planets of simulated stars rightly."""
