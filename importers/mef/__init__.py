"""Open-PSA Model Exchange Format."""

from .reader import read

__all__ = ["read"]
