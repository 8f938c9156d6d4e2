"""The public surface, as it is now and as it was released.

tests/data/released_surface.json records releases 0.1.0 to 0.3.0. At a release, add what
`surface` and in_qgis/describe.py give to that file, and remove nothing.
"""

import dataclasses
import inspect
import json
import sqlite3
from contextlib import closing

import shapely
from extracts import village
from scenes import ROOT, around, layer, origin

import gis_fullview as fv
from gis_fullview import problem
from gis_fullview.cli import main
from gis_fullview.planning.judging.reasons import Reason
from gis_fullview.support.log import Alert

RELEASED = json.loads((ROOT / "tests" / "data" / "released_surface.json").read_text("utf-8"))


def missing(released, now, path=""):
    """List what a record has that the present lacks, or has in another form."""
    if isinstance(released, dict):
        return [
            fault
            for key, value in released.items()
            for fault in (
                missing(value, now[key], f"{path}/{key}") if key in now else [f"{path}/{key}"]
            )
        ]
    if isinstance(released, list):
        return [f"{path}/{item}" for item in released if item not in now]
    return [] if released == now else [f"{path} was {released}, and is {now}"]


def arguments(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        p.name: position if p.kind == p.POSITIONAL_OR_KEYWORD else p.kind.name
        for position, p in enumerate(parameters)
    }


def members(thing):
    if not inspect.isclass(thing):
        return arguments(thing) if callable(thing) else {}
    if issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__]}
    methods = inspect.getmembers(thing, inspect.isfunction)
    found = {name: arguments(method) for name, method in methods if name[0] != "_"}
    if not dataclasses.is_dataclass(thing):
        return found | {"__init__": arguments(thing.__init__)}
    return found | {"fields": [f.name for f in dataclasses.fields(thing) if f.name[0] != "_"]}


def tables(result, path):
    """Write a result, and list the columns of each table in its file."""
    result.to_file(path)
    with closing(sqlite3.connect(path)) as database:
        names = database.execute("SELECT table_name FROM gpkg_contents").fetchall()
        sql = "SELECT name FROM pragma_table_info(?)"
        return {name[0]: [c for (c,) in database.execute(sql, name)] for name in names}


def surface(folder):
    """Run every command on a scene that fills every layer, and list the names that come out."""
    shapes = [shapely.Point(0, 0), shapely.LineString([(1, 1), (3, 1)]), shapely.box(-3, 0, -1, 2)]
    solids = layer([shapely.box(20, 20, 25, 25), shapely.LineString([(30, 0), (30, 9)])])
    targets = layer(shapes).assign(how="full", must=0, spares=1)
    scene = around([0, 90, 180, 270]), targets, solids
    terms = {"crs": "local", "privacy_zones": layer([shapely.box(90, 90, 99, 99)])}
    plans = {
        "plan": fv.plan(*scene, **terms),
        "cover": fv.plan(*scene, cover=0.5, **terms),
        "paper": fv.plan(*scene, solver="paper", **terms),
        "audit": fv.audit(origin(azimuth=[0]), *scene[1:], **terms),
    }
    plans["revision"] = fv.plan(
        [scene[0], around([45])],
        from_plan=plans["plan"],
        forbid=around([0]),
        trees=around([20], 60),
        mode="how",
        required="must",
        redundancy="spares",
    )
    walks = fv.make_routes(
        layer([shapely.box(-6, -6, 6, 6)]), ends=around([0, 180], 5), crs="local"
    )
    plans["routes"] = fv.plan(
        scene[0],
        walks,
        mode="route",
        catalogue="generic",
        height=3,
        privacy_zones=layer([shapely.box(-20, 12, 20, 15), shapely.box(-20, -15, 20, -12)]),
        privacy="mask",
        crs="local",
    )
    no_routes = fv.plan(from_plan=plans["routes"], cameras=0)
    plans["plan"].to_csv(folder / "schedule.csv")
    curve = fv.curve(*scene, steps=1, camera_cost=1, **terms)
    sites = fv.make_sites(solids[:1], poles=origin(), crs="local")
    priced_sites = fv.make_sites(areas=solids[:1], new_pole_cost=1, crs="local")
    comparison = fv.compare(plans["plan"], plans["audit"])
    (folder / "village.osm").write_text(village())
    project = fv.make_scene(folder / "village.osm")
    return {
        "python": {
            module.__name__: {name: members(getattr(module, name)) for name in module.__all__}
            for module in (fv, problem)
        },
        "flags": {
            name: [flag for parameter in command.params for flag in parameter.opts]
            for name, command in main.commands.items()
            if not command.hidden
        },
        "columns": {
            **tables(plans["plan"], folder / "plan.gpkg"),
            "schedule": (folder / "schedule.csv").read_text("utf-8-sig").split()[0].split(","),
            "curve": list(curve.table),
            "sites": list(sites),
            "priced_sites": list(priced_sites),
            "revision": tables(plans["revision"], folder / "revision.gpkg"),
            "comparison": tables(comparison, folder / "comparison.gpkg"),
            "walks": list(walks),
            "routes": tables(plans["routes"], folder / "routes.gpkg"),
            "lost_routes": tables(fv.compare(plans["routes"], no_routes), folder / "lost.gpkg"),
            "scene": tables(project, folder / "scene.gpkg"),
        },
        "summary": {
            **{name: list(plan.summary) for name, plan in plans.items()},
            "curve": list(curve.summary),
            "sites": list(sites.attrs),
            "walks": list(walks.attrs),
            "comparison": list(comparison.summary),
            "scene": list(project.summary),
        },
        "alerts": [kind.name.lower() for kind in Alert],
        "reason_codes": [reason.code for reason in Reason],
        "settings": {name: list(plan.settings) for name, plan in plans.items()},
    }
