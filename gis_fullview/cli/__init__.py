"""The command line: flags to API calls, and their results to messages."""

from gis_fullview.cli.commands import main

__all__ = ["main"]
