"""Mixed-integer programs of the problem, solved through PuLP."""

from timberant.solvers.mip.solver import BigM, Mip

__all__ = ["BigM", "Mip"]
