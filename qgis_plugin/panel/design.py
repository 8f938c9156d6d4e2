"""A design: all that the user has chosen for one plan. It never changes, and needs no QGIS.

Each edit gives a new design. Files are named within the folder of the plan's history.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

Cells = Mapping[str, Any]
Point = tuple[float, float]
# What a camera's model decides, unless it is typed over.
_OF_THE_MODEL = ("fov", "min_range", "max_range", "vertical_fov", "pixels", "lens", "cost")


class Camera(NamedTuple):
    """A camera's place, its choices, and whatever else was typed for it."""

    number: int
    x: float
    y: float
    cells: Cells


class Shape(NamedTuple):
    """Something that was drawn: an area, a building, a wall, a zone or a forbidden place."""

    number: int
    kind: str
    wkt: str
    height: float | None = None
    name: str | None = None


class Link(NamedTuple):
    """An input layer of the project, as it was when the design took it in."""

    role: str
    layer: str  # its id
    fingerprint: str = ""
    picked: Any = None  # the id and the fingerprint of each feature, if only some are used
    computed: Any = None  # the label and the expression of each computed column
    name: str = ""
    source: str = ""  # a copy of it, unless the base holds that


@dataclass(frozen=True)
class Design:
    """Cameras, shapes and settings, on top of the stored plan `base` if there is one."""

    base: str = ""
    crs: str = ""  # as WKT, or "" for plain metres
    last_number: int = 0  # the highest that a camera has had
    cameras: tuple[Camera, ...] = ()
    shapes: tuple[Shape, ...] = ()
    settings: Mapping[str, str] = field(default_factory=dict)  # those that replace the base's
    links: tuple[Link, ...] = ()
    picture: str = ""  # a site plan beneath it
    metres_per_pixel: float | None = None  # of the picture, once that is known

    @classmethod
    def from_json(cls, found: Mapping[str, Any]) -> Design:
        """Read what `to_json` wrote."""
        kinds = {"cameras": Camera, "shapes": Shape, "links": Link}
        parts = {name: tuple(kind(*x) for x in found[name]) for name, kind in kinds.items()}
        return cls(**{**found, **parts})

    def to_json(self) -> dict[str, Any]:
        """Give the design in the types of JSON."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def with_plan(self, found: Mapping[str, Any]) -> Design:
        """Go on from a stored plan, as the engine describes it. It holds all the linked layers."""
        return replace(
            self,
            base=os.path.basename(found["base"]),
            crs=found["crs"],
            last_number=found["last_number"],
            cameras=tuple(Camera(**camera) for camera in found["cameras"]),
            shapes=tuple(Shape(number, **x) for number, x in enumerate(found["shapes"], 1)),
            settings={},
            links=tuple(link._replace(source="") for link in self.links),
        )

    def for_engine(self, folder: str) -> dict[str, Any]:
        """Give all that bears on the verdict, as the engine takes it."""
        inputs = []
        for place, link in enumerate(self.links):
            if link.source:
                source = os.path.join(folder, link.source) if link.layer else link.source
                position = -sum(other.role == link.role for other in self.links[place:])
                inputs.append({"role": link.role, "source": source, "position": position})
        return {
            "base": self.base and os.path.join(folder, self.base),
            "crs": self.crs,
            "last_number": self.last_number,
            "cameras": [camera._asdict() for camera in self.cameras],
            "shapes": [dict(zip(Shape._fields[1:], shape[1:])) for shape in self.shapes],
            "settings": self.settings,
            "inputs": inputs,
        }

    @cached_property
    def digest(self) -> str:
        """A name that only designs with the same verdict share."""
        return hashlib.sha256(json.dumps(self.for_engine(""), sort_keys=True).encode()).hexdigest()

    @property
    def files(self) -> list[str]:
        """The files that it needs."""
        copies = [link.source.partition("|")[0] for link in self.links if link.layer]
        return [name for name in (self.base, self.picture, *copies) if name]

    @property
    def has_targets(self) -> bool:
        """Whether there is anything to watch."""
        is_drawn = any(shape.kind == "area" for shape in self.shapes)
        return is_drawn or bool(self.base) or any(x.role == "targets" for x in self.links)

    @property
    def lacks_scale(self) -> bool:
        """Whether its coordinates are still the pixels of a picture."""
        return bool(self.picture) and self.metres_per_pixel is None

    def camera(self, number: int) -> Camera:
        """Find a camera."""
        return next(camera for camera in self.cameras if camera.number == number)

    def shape(self, number: int) -> Shape:
        """Find a shape."""
        return next(shape for shape in self.shapes if shape.number == number)

    def with_camera(self, place: Point, cells: Cells) -> Design:
        """Add a camera, under a number that none has had."""
        camera = Camera(self.last_number + 1, *place, {"kind": "new", "locked": False, **cells})
        return replace(self, cameras=(*self.cameras, camera), last_number=camera.number)

    def with_cells(self, numbers: Collection[int], cells: Cells) -> Design:
        """Change some cameras. One that is turned is locked, and a new model brings its lens."""

        def changed(camera: Camera) -> Camera:
            own = dict(camera.cells)
            if cells.get("model", own.get("model")) != own.get("model"):
                own = {name: value for name, value in own.items() if name not in _OF_THE_MODEL}
            if cells.get("azimuth", own.get("azimuth")) != own.get("azimuth"):
                own["locked"] = True
            return camera._replace(cells={**own, **cells})

        return self._with_cameras(changed(x) if x.number in numbers else x for x in self.cameras)

    def with_moved(self, number: int, place: Point) -> Design:
        """Move a camera, and lock it."""
        camera = self.camera(number)
        if place == (camera.x, camera.y):
            return self
        moved = Camera(number, *place, {**camera.cells, "locked": True})
        return self._with_cameras(moved if x is camera else x for x in self.cameras)

    def without_cameras(self, numbers: Collection[int]) -> Design:
        """Delete some cameras."""
        return self._with_cameras(x for x in self.cameras if x.number not in numbers)

    def with_shape(self, kind: str, wkt: str, **cells: Any) -> Design:
        """Add a shape."""
        number = 1 + max((shape.number for shape in self.shapes), default=0)
        return replace(self, shapes=(*self.shapes, Shape(number, kind, wkt, **cells)))

    def with_reshaped(self, number: int, **cells: Any) -> Design:
        """Change a shape's outline, its height or its name."""
        shapes = (x._replace(**cells) if x.number == number else x for x in self.shapes)
        return replace(self, shapes=tuple(shapes))

    def without_shapes(self, numbers: Collection[int]) -> Design:
        """Delete some shapes."""
        return replace(self, shapes=tuple(x for x in self.shapes if x.number not in numbers))

    def with_setting(self, name: str, value: str | None) -> Design:
        """Replace a setting of the base. With None, the base's own holds again."""
        settings = {**self.settings, name: value}
        return replace(self, settings={k: v for k, v in settings.items() if v is not None})

    def _with_cameras(self, cameras: Iterable[Camera]) -> Design:
        return replace(self, cameras=tuple(cameras))
