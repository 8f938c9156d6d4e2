"""Build the plugin's zip. Run it with a Python that has gis-fullview installed."""

from __future__ import annotations

import argparse
import json
import math
import subprocess  # nosec B404
import sys
import tempfile
import zipfile
from dataclasses import asdict
from pathlib import Path

from gis_fullview import __version__
from gis_fullview.geometry.projection import LOCAL
from gis_fullview.scene.cameras import generic
from gis_fullview.schema.columns import CAMERAS
from gis_fullview.schema.layers import CHANGE_LAYERS, LAYERS
from gis_fullview.schema.shapes import SHAPE_KINDS
from gis_fullview.settings.commands import COMMANDS, INPUTS
from gis_fullview.settings.declarations import SETTINGS
from gis_fullview.settings.quantities import EDITIONS
from gis_fullview.storage import styles
from gis_fullview.storage.plan_file import TABLES

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
NAME = "fullview"
# The plugin repository asks for these. They belong to whoever publishes the plugin.
PUBLISHER = ("author", "email", "repository", "tracker", "homepage")
# Every file that the tutorials use.
SAMPLES = (
    "README.md", "brief.gpkg", "catalogue.csv", "helsinki.gpkg", "helsinki.osm.pbf", "lenses.csv",
    "yard.png",
)  # fmt: skip


def contract() -> str:
    """Record the engine's declarations, which the plugin makes its parameters from."""
    settings = {
        name: {**asdict(s), "unit": s.unit, "high": s.high if math.isfinite(s.high) else None}
        for name, s in SETTINGS.items()
    }
    commands = {
        name: {"inputs": c.inputs, "required": c.required, "settings": [s.name for s in c.settings]}
        for name, c in COMMANDS.items()
    }
    inputs = {name: asdict(layer) for name, layer in INPUTS.items()}
    record = {"version": __version__, "settings": settings, "inputs": inputs, "commands": commands}
    record |= {
        "editions": {str(year): x for year, x in EDITIONS.items()},
        "plan_tables": f"{TABLES}|layer_styles",
    }
    record["plan_layers"] = {name: layer.title for name, layer in LAYERS.items() if layer.title}
    record["change_layers"] = CHANGE_LAYERS
    record["camera_columns"] = {column.name: column._asdict() for column in CAMERAS}
    record["geometries"] = {name: layer.geometry for name, layer in LAYERS.items()}
    record["shape_kinds"] = {name: kind._asdict() for name, kind in SHAPE_KINDS.items()}
    record["styles"] = {name: styles.of_layer(name, ()) for name in ("cameras", *SHAPE_KINDS)}
    record["generic_models"] = list(generic.table().table["model"])
    record["local_crs"] = LOCAL.to_wkt()
    return json.dumps(record, indent=1)


def build(folder: Path, publisher: dict[str, str]) -> Path:
    """Write the zip into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{NAME}-{__version__}.zip"
    fields = {"version": __version__, "author": "The gis-fullview contributors", **publisher}
    metadata = (HERE / "metadata.txt").read_text("utf-8") + "".join(
        f"{k}={v}\n" for k, v in fields.items()
    )
    files = {
        p.relative_to(HERE).as_posix(): p
        for p in sorted(HERE.rglob("*.py"))
        if p.name != "package.py"
    }
    files |= {"icon.svg": HERE / "icon.svg", "LICENSE": ROOT / "LICENSE"}
    files |= {
        "engine/constraints.txt": ROOT / "constraints.txt",
        "engine/constraints-mac.txt": HERE / "constraints-mac.txt",
    }
    files |= {f"sample/{name}": ROOT / "sample_data" / name for name in SAMPLES}
    with (
        tempfile.TemporaryDirectory() as scratch,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        subprocess.run(  # nosec B603
            [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", scratch],
            cwd=ROOT,
            check=True,
            capture_output=True,
        )
        files |= {f"engine/{wheel.name}": wheel for wheel in Path(scratch).glob("*.whl")}
        for name, path in files.items():
            archive.write(path, f"{NAME}/{name}")
        archive.writestr(f"{NAME}/metadata.txt", metadata)
        archive.writestr(f"{NAME}/contract.json", contract())
    return target


def main() -> None:
    """Build the zip, and say what an upload would still need."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dist", type=Path, default=ROOT / "dist", help="the folder for the zip")
    for name in PUBLISHER:
        parser.add_argument(f"--{name}", help="for the plugin repository")
    arguments = vars(parser.parse_args())
    print(
        build(arguments["dist"], {name: arguments[name] for name in PUBLISHER if arguments[name]})
    )
    if missing := [f"--{name}" for name in PUBLISHER if not arguments[name]]:
        print(
            "It installs from the zip. An upload to the repository also needs "
            f"{', '.join(missing)}."
        )


if __name__ == "__main__":
    main()
