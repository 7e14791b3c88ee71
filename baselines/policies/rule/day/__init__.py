"""`rule` on a site with a day-ahead market: a merit order, and a few thresholds."""

from .policy import Rule

__all__ = ["Rule"]
