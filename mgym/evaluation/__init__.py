"""Policies, their episodes, and the scores and intervals that come of them."""
