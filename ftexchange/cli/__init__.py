"""The command line: argument parsing and terminal output."""

from .commands import main

__all__ = ["main"]
