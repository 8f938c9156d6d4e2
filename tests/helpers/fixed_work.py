"""The engine, with each short time limit turned into a fixed amount of work.

An example of the manual, or a run in QGIS, then gives the same plan however busy the machine is.
A limit of a minute or more stays, for the tests that cancel a search.
"""

import shlex
import sys
from pathlib import Path

WORK_A_SECOND = 3e7


def install():
    from gis_fullview.support.control import Control

    def limited(control, limit, real=Control.limited):
        from gis_fullview.solvers import portfolio

        if limit and limit >= 60:
            return real(control, limit)
        portfolio._FIXED_WORK = (2e7, (limit or 20) * WORK_A_SECOND)
        return real(control, None)

    Control.limited = limited


def program(path, skipped=0):
    """Write a script that runs this engine's command line, past its first few arguments."""
    words = shlex.join([sys.executable, "-X", "utf8", __file__])
    Path(path).write_text(f'#!/bin/sh\nshift {skipped}\nexec {words} "$@"\n')
    Path(path).chmod(0o755)
    return str(path)


if __name__ == "__main__":
    from gis_fullview.cli import main

    install()
    main()
