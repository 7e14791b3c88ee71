"""What a sensible installer would programme: a merit order, a few thresholds, and no solver."""

from .policy import Rule

__all__ = ["Rule"]
