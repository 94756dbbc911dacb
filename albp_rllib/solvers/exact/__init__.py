"""The exact method: the whole line model for CP-SAT. Importing it loads OR-Tools."""

from albp_rllib.solvers.exact.solve import solve_exact

__all__ = ["solve_exact"]
