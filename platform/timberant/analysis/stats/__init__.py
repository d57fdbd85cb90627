"""Tests on any tidy table. Nothing here knows of studies."""
