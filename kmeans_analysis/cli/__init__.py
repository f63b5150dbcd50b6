"""The command line: the only code that prints."""

from .entry import main

__all__ = ["main"]
