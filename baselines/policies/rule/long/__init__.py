"""`rule` in long episodes."""

from .policy import Rule

__all__ = ["Rule"]
