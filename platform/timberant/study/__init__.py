"""Turns configuration into searches: the one place where all the layers meet."""
