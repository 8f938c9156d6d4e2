"""`python -m gis_fullview` is the command line."""

from gis_fullview.cli import main

if __name__ == "__main__":
    main()
