"""Sentences and tables, and the formats that they are written in. Users' names stay text in all."""
