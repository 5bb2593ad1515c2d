"""Confirming a study: the record of what made it, and the comparison of two runs."""
