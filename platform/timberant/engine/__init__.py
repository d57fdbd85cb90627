"""Performs the runs that searches ask for, on Ray actors or inline."""
