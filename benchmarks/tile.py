"""Make a larger scene from turned copies: `python -m benchmarks.tile SCENE COPIES OUTPUT`."""

import math
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from gis_fullview.geometry.projection import Projection

# Copies stand this many metres clear of each other, beyond the range of any benchmark camera.
_CLEAR = 300


def main(scene: str, copies: int, output: str) -> None:
    """Write every layer of the scene, copied."""
    layers = {
        name: gpd.read_file(scene, layer=name).geometry
        for name, kind in pyogrio.list_layers(scene)
        if kind
    }
    first = layers["sites"]
    plane = Projection.around(first.get_coordinates().to_numpy(), first.crs, first.crs).crs
    layers = {name: shapes.to_crs(plane) for name, shapes in layers.items()}
    pitch = 2 * np.hypot(*layers["sites"].get_coordinates().to_numpy().T).max() + _CLEAR
    turns = np.random.default_rng(0).uniform(0, 360, copies)
    places = np.column_stack(np.divmod(np.arange(copies), math.ceil(copies**0.5))) * pitch
    for name, shapes in layers.items():
        tiles = [
            shapes.rotate(turn, (0, 0)).translate(*place)
            for turn, place in zip(turns, places, strict=True)
        ]
        pd.concat(tiles, ignore_index=True).to_crs(first.crs).to_file(output, layer=name)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3])
