"""Judging one design after another, with the scene kept between them.

The rules are those of `audit`, and so is the result. Only the work that an edit cannot change is
left out: reading the inputs, and whatever the scene's memo holds.
"""

import json
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from gis_fullview import pipeline
from gis_fullview.editing.design import Design, design_of, request_of, with_cameras_of
from gis_fullview.geometry.projection import convert
from gis_fullview.planning.choosing import stages
from gis_fullview.planning.judging.outcome import views_of
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.drawings import is_drawing
from gis_fullview.reading.loading import load_cameras
from gis_fullview.reading.sources import as_list
from gis_fullview.results import Plan
from gis_fullview.scene.cameras.camera_layers import CameraLayer
from gis_fullview.scene.cameras.mounting import mount
from gis_fullview.scene.loading import with_cameras
from gis_fullview.scene.scene import Scene
from gis_fullview.scene.setup import Request, Setup, read_setup
from gis_fullview.settings.declarations import Presentation
from gis_fullview.settings.parsing import as_text, parse_settings
from gis_fullview.storage import migrations
from gis_fullview.storage.plan_file import camera_digest
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log

_PRESENTATION = [setting.name for setting in Presentation.own()]


@lru_cache(maxsize=4)
def stored(path: str) -> Plan | None:
    """Read the plan that a design builds on, whose file never changes."""
    return migrations.with_record(pipeline.open_plan(Path(path))) if path else None  # type: ignore[return-value]


class _Judged(NamedTuple):
    design: Design
    plan: Plan
    later: Collection[str]  # the parts that the plan lacks
    draw: Callable[[Collection[str]], Plan] | None  # makes it again, lacking others


class Editor:
    """Holds the scene of the last design that it was given."""

    def __init__(self) -> None:
        self._key = ""
        self._kept: tuple[Request, Setup, Log] | None = None
        self._last: _Judged | None = None
        self._dragged: tuple[str, Scene] | None = None

    def judge(self, design: Design, later: Collection[str] = ()) -> Plan:
        """Give the plan that a design stands for. The parts named `later` may be left empty."""
        last = self._last
        if not last or last.design != design:
            plan = _as_stored(design)
            last = _Judged(design, plan, (), None) if plan else self._audit(design, later)
        elif last.draw and not {*last.later} <= {*later}:
            last = last._replace(plan=last.draw(later), later=later)
        self._last = last
        return last.plan

    def warm_up(self, design: Design) -> None:
        """Judge a stored plan afresh, so that its first edit is as quick as any other."""
        if _key(design) != self._key:
            self._audit(design, ())

    def view(self, design: Design) -> shapely.Geometry:
        """Draw the view of a design's only camera, which is being dragged or turned."""
        (camera,) = design["cameras"]
        # What follows from its model and its height is worked out once for the whole drag.
        key = json.dumps([_key(design), camera["number"], {**camera["cells"], "azimuth": None}])
        if not self._dragged or self._dragged[0] != key:
            self._dragged = (key, self._scene(design)[1])
        scene = self._dragged[1]
        projection = scene.projection
        xy = convert(np.array([[camera["x"], camera["y"]]]), projection.output, projection.crs)
        azimuth = np.array([camera["cells"]["azimuth"]], float)
        first = np.zeros(1, np.int64)
        row = scene.cameras.take(scene.cameras.placed == 0)
        row = replace(row, xy=xy, north=projection.north(xy), azimuth=azimuth, site=first)
        layer = scene.inputs["targets"][0].take(first)  # type: ignore[union-attr]
        point = CameraLayer("planned", Parts(layer, shapely.points(xy), first, xy), row)
        visibility = scene.visibility
        mounted = mount([point], visibility.world, visibility.face_height, projection, Log(True))
        return projection.shapes_to_map(views_of(scene, mounted))[0]

    def _audit(self, design: Design, later: Collection[str]) -> _Judged:
        request, scene, control = self._scene(design)
        outcome = stages.audit(scene, control)
        stages.explain(outcome, None, control.log)
        draw = partial(pipeline.as_plan, "audit", request, outcome, control)
        return _Judged(design, draw(later), later, draw)

    def _scene(self, design: Design) -> tuple[Request, Scene, Control]:
        base = stored(design["base"])
        control = Control.start(None, None, None)
        control = replace(control, log=Log(muted=True))
        if not self._kept or _key(design) != self._key or _depends_on_cameras(self._kept[1]):
            self._kept = None
            request = request_of(design, base, audit=True, flags={})
            setup = read_setup(request, replace(control, log=Log(muted=True)))
            blank = request_of({**design, "cameras": []}, base, audit=True, flags={})
            self._kept = (blank, setup, setup.reader.log)
            self._key = _key(design)
        blank, setup, said = self._kept
        control.log.remarks += said.remarks
        control.log.changes += said.changes
        request = with_cameras_of(design, base, blank)
        (layer,) = as_list(request.sources["from_plan"])
        cameras = load_cameras(layer, setup.layers["targets"], setup.projection, control.log)  # type: ignore[arg-type]
        setup = replace(setup, layers={**setup.layers, "from_plan": cameras})
        return request, with_cameras(setup, request, control.log), control


def _key(design: Design) -> str:
    """Sum up all of a design but its cameras."""
    return json.dumps({**design, "cameras": None, "last_number": None}, sort_keys=True)


def _depends_on_cameras(setup: Setup) -> bool:
    """Tell whether cameras decide which closed outlines of a drawing are solid."""
    return not setup.layers["sites"] and any(is_drawing(x.layer) for x in setup.layers["obstacles"])


@lru_cache(maxsize=4)
def _unedited(path: str) -> Design | None:
    """Give the design that a stored plan judged, unless its cameras have been edited since."""
    plan = stored(path)
    if plan is None or camera_digest(plan.cameras) != plan.summary["camera_digest"]:
        return None
    return design_of(plan, path)


def _as_stored(design: Design) -> Plan | None:
    """Give a design's base, with its bounds, if no more than its title and the like has changed."""
    base = stored(design["base"])
    unedited = _unedited(design["base"])
    if base is None or unedited is None or design["settings"].keys() - {*_PRESENTATION}:
        return None
    if any(design[part] != unedited[part] for part in ("cameras", "shapes", "inputs")):
        return None
    given = as_text(parse_settings(design["settings"], Presentation.own()))
    changed = dict.fromkeys(design["settings"]) | given
    kept = {k: v for k, v in (base._stored.given | changed).items() if v is not None}
    return replace(
        base, settings=base.settings | changed, _stored=replace(base._stored, given=kept)
    )
