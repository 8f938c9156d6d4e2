"""The engine's version, and the version of the plan files that it writes."""

__version__ = "0.4.0"
FORMAT_VERSION = 4
