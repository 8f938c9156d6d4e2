"""Declaring, parsing and checking settings.

The command line's help and the QGIS plugin are made from this package, so it imports the standard
library alone.
"""
