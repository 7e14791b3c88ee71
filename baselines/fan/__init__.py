"""The hierarchy of Fan et al. (2018): day-ahead, hour-ahead and real-time scheduling."""

from .policy import Fan

__all__ = ["Fan"]
