"""Plots. Matplotlib draws them without a display, and without `pyplot` and its global state."""
