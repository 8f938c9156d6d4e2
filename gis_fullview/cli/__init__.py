"""The command line: flags to API calls, and their results to messages."""

from gis_fullview.cli import commands, compiling, serve
from gis_fullview.cli.group import main

__all__ = ["commands", "compiling", "main", "serve"]
