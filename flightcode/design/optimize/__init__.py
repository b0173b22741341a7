"""The cheapest plan for a return, by multiple shooting or by collocation."""

from .search import METHODS, Optimum, optimize

__all__ = ["METHODS", "Optimum", "optimize"]
