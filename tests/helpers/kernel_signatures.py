"""Write the types that the kernels are called with. `make generated` runs this."""

import json
import pkgutil
import sys
import warnings

import shapely
from numba.core.dispatcher import Dispatcher
from scenes import ROOT, layer, plan, random_scene

import gis_fullview as fv
from gis_fullview.solvers.search import strategy
from gis_fullview.support import precompiling, signatures


def kernels():
    names = [x.name for x in pkgutil.walk_packages(fv.__path__, "gis_fullview.")]
    modules = [pkgutil.resolve_name(name) for name in names if not name.endswith("__main__")]
    found = (x for module in modules for x in vars(module).values() if isinstance(x, Dispatcher))
    return {signatures.name_of(kernel): kernel for kernel in found}


def features():
    """Use each feature in turn, and name it."""
    sites, targets, walls = random_scene(0, 60, 60)
    plan(sites, targets, walls, cameras=12, solver="search")
    yield "plan"
    plan(sites, targets, walls, cover=1, mode="point", solver="search")
    yield "cover"
    strategy._LARGE = strategy._MANY = 0
    plan(sites, targets, walls, cameras=12, solver="search")
    yield "cities"
    lens = {"height": 4, "vertical_fov": 50, "mode": "point", "cameras": 3, "solver": "greedy"}
    plan(sites, targets, walls, catalogue="generic", height=4, cameras=4, solver="greedy")
    yield "catalogue"
    zones = layer([shapely.box(20, 20, 26, 26)])
    plan(sites, targets, walls, privacy_zones=zones, **lens)
    plan(sites, targets, walls, privacy_zones=zones, privacy="mask", **lens)
    yield "privacy"
    plan(sites, layer([shapely.LineString([(0, 0), (60, 60)])]), **lens | {"mode": "route"})
    yield "routes"
    plan(sites, targets, walls, cameras=4, hubs=sites[:1], trench_cost=1, budget=60)
    yield "trenches"
    hill = ROOT / "sample_data" / "harlem"
    fv.plan(
        **{x: f"{hill}/scene.gpkg:{x}" for x in ("sites", "targets")},
        terrain=f"{hill}/terrain.tif",
        **lens,
    )
    yield "terrain"


def text():
    every = kernels()
    found = {}
    for feature in features():
        found[feature] = {name: x for name, x in sorted(every.items()) if x.signatures}
        every = {name: x for name, x in every.items() if not x.signatures}
    assert not every, f"No feature uses {sorted(every)}."
    lines = []
    for feature, used in found.items():
        twice = [name for name, kernel in used.items() if len(kernel.signatures) > 1]
        assert not twice, f"{twice} would be compiled twice."
        rows = (
            f'  "{name}": {json.dumps([*map(signatures.encode, kernel.signatures[0])])}'
            for name, kernel in used.items()
        )
        lines.append(f'"{feature}": {{\n' + ",\n".join(rows) + "\n}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if "--write" in sys.argv:
        # The old record may name a kernel that has since moved.
        precompiling.compile_with = lambda *_: None
        signatures.FILE.write_text(text(), "utf-8")
    else:
        print(text(), end="")
