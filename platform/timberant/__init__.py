"""Experiments on metaheuristics, and plans for forest roads."""
