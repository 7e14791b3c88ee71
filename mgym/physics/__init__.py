"""Stateless compiled functions for each kind of equipment."""

from .thermal import thermal_matrices

__all__ = ["thermal_matrices"]
