"""The steps of the workflow, each from files to files."""
