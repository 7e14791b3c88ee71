"""Stateless compiled functions for each market's rules."""
