"""Slurm submission, and Ray inside an allocation."""
