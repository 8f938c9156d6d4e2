"""Errors and warnings.

Messages put a setting's name in backticks. The command line shows it as a flag, and QGIS as
the label of a parameter. A value may follow the name, as in `height="storeys or NUMBER"`.
"""


class InputError(ValueError):
    """An input or a setting cannot be used. The message names the cause and the remedy."""


class InputWarning(UserWarning):
    """Something was repaired, moved, assumed or left out."""


class Cancelled(Exception):
    """The run was cancelled before there was a result to return."""
