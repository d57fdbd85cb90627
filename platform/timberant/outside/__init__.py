"""Solvers that are not ours, as targets: a program, or a Python function."""
