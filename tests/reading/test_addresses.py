"""Sources written as text."""

import os
import random
from pathlib import Path

import pytest

from gis_fullview.reading.formats.addresses import Address


def test_any_file_and_layer_name_reads_back(tmp_path):
    rng = random.Random(0)
    for number in range(300):
        name, layer = ("".join(rng.choices("ab é:.-_", k=rng.randint(1, 6))) for _ in range(2))
        name = name.replace(":", "") if os.name == "nt" else name
        path = tmp_path / f"{number}{name}.gpkg"
        path.touch()
        assert Address.parse(path) == Address(path)
        assert (
            Address.parse(f"{path}:{layer}")
            == Address.parse(f"{path}|layername={layer}")
            == Address(path, layer)
        )


@pytest.mark.parametrize(
    "path", [r"C:\maps\city.gpkg", "d:/maps/city.gpkg", r"\\server\maps\city.gpkg"]
)
def test_windows_paths(path):
    assert Address.parse(path).layer is None
    assert Address.parse(f"{path}:sites") == Address(Path(path), "sites")
