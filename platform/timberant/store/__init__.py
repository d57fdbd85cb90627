"""A study's records on disk."""
