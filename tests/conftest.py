import os
import shutil

import matplotlib
import pytest
from scenes import on_earth, random_scene

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def program():
    """Find a program that some tests need. Only outside CI may they be skipped."""

    def find(*names):
        for name in names:
            if path := shutil.which(name):
                return path
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")

    return find


@pytest.fixture
def town(tmp_path):
    """A GeoPackage with the layers sites, targets and obstacles."""
    path = tmp_path / "town.gpkg"
    for name, frame in zip(("sites", "targets", "obstacles"), random_scene(1, 16, 8), strict=True):
        on_earth(frame, 24.9, 60.2, 32635).to_file(path, layer=name, VERSION="1.2")
    return path
