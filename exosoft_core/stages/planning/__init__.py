"""What the Snakefile imports: which jobs a run needs, and how the run starts and ends."""
