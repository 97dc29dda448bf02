"""The files of other orbit fitters, which hold RVs and relative positions in their own ways."""
