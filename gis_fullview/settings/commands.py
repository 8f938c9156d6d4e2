"""The input layers, and which inputs and settings each command takes."""

from dataclasses import dataclass
from typing import Any

from gis_fullview.settings import declarations as groups
from gis_fullview.settings.declarations import SETTINGS
from gis_fullview.settings.setting import Group, Setting


@dataclass(frozen=True)
class Input:
    """An input layer of a command."""

    label: str
    shapes: tuple[str, ...]  # none for a table
    help: str
    many: bool = False

    @property
    def is_raster(self) -> bool:
        """Whether it is a grid of heights rather than a table."""
        return self.shapes == ("raster",)


@dataclass(frozen=True)
class Command:
    """What a command takes."""

    inputs: tuple[str, ...]
    required: tuple[str, ...]
    groups: tuple[type[Group], ...]

    @property
    def settings(self) -> list[Setting[Any]]:
        """Its settings, in the order in which they are shown."""
        own = [setting for group in self.groups for setting in group.own()]
        return [setting for setting in SETTINGS.values() if setting in own]


# fmt: off
INPUTS = {
    "sites": Input("Candidate sites", ("point",),
        "Points where a camera may go. Without them, a plan or a curve suggests sites along the "
        "walls and the edges of the areas.", many=True),
    "targets": Input(
        "Targets", ("point", "line", "polygon"), "The places to watch.", many=True),
    "obstacles": Input(
        "Obstacles", ("line", "polygon"), "Buildings and walls that block the view.", many=True),
    "terrain": Input(
        "Terrain model", ("raster",),
        "The elevation of the bare ground, which heights count from."),
    "canopy": Input("Canopy height model", ("raster",), "The height of trees above the ground."),
    "surface": Input(
        "Surface model", ("raster",),
        "A lidar surface, used with the terrain. It gives a height to buildings that have none, "
        "and stands in for the canopy away from buildings."),
    "trees": Input(
        "Trees", ("point", "polygon"), "Trees as points, or the outlines of their crowns.",
        many=True),
    "existing": Input(
        "Existing cameras", ("point",), "Cameras that are already installed.", many=True),
    "privacy_zones": Input(
        "Privacy zones", ("polygon",), "Areas that cameras must avoid or mask.", many=True),
    "forbid": Input(
        "Forbidden places", ("point", "polygon"),
        "Where no new camera may go: points at sites, or areas.", many=True),
    "hubs": Input(
        "Hubs", ("point",),
        "Points with power and data. The cost then includes a trench to each new camera."),
    "streets": Input(
        "Streets", ("line",),
        "The lines that trenches may follow. Without them, trenches run straight.", many=True),
    "plan_cameras": Input(
        "Cameras placed by hand", ("point",),
        "New cameras, with the fields azimuth, model, height and tilt. With a stored plan, they "
        "replace those in its file."),
    "catalogue": Input(
        "Camera catalogue", (),
        "A table of models to choose from: model, pixels, fov, cost, and optionally aspect, "
        "range and lens. The word generic gives a few generic models."),
    "buildings": Input(
        "Buildings", ("polygon",), "Buildings to put sites on, and to keep sites out of.",
        many=True),
    "lines": Input(
        "Lines", ("line",),
        "Streets, footways or fences, for sites to stand along or walks to follow.", many=True),
    "areas": Input(
        "Open areas", ("polygon",),
        "Squares and other open ground, for new poles to stand on or walks to cross.", many=True),
    "ends": Input(
        "Ends of walks", ("point",), "Doors, stops and other places that people walk between.",
        many=True),
    "poles": Input("Poles", ("point",), "Lamp posts and other poles that exist.", many=True),
}
# fmt: on

_LANDSCAPE = ("trees", "terrain", "canopy", "surface")
_PLACES = ("sites", "targets", "obstacles", "existing", "privacy_zones")
_TRENCHING = ("hubs", "streets")
_SCENE = (*_PLACES, "catalogue", "forbid", *_LANDSCAPE, *_TRENCHING)
_RULES = (groups.Optics, groups.Criteria, groups.Landscape, groups.Privacy)
_JUDGING = (*_RULES, groups.Existing, groups.Reading)
_CHOOSING = (*_JUDGING, groups.Budget, groups.Reaiming, groups.Solving)
_PLANNING = (*_CHOOSING, groups.Share, groups.Requiring, groups.Revising, groups.Export)
_AUDITED = ("existing", "targets", "obstacles", "privacy_zones", *_LANDSCAPE, "forbid", *_TRENCHING)
# An audit of a stored plan may be given these anew, for the prices and the lenses that they hold.
FOR_STORED_PLAN = ("sites", "catalogue")
COMMANDS = {
    "plan": Command((*_SCENE, "plan_cameras"), ("targets",), (*_PLANNING, groups.Presentation)),
    "audit": Command(
        (*_AUDITED, *FOR_STORED_PLAN, "plan_cameras"),
        ("targets",),
        (*_JUDGING, groups.Budget, groups.Presentation),
    ),
    "curve": Command(_SCENE, ("targets",), (*_CHOOSING, groups.Steps)),
    "sites": Command(
        ("buildings", "lines", "poles", "areas"), (), (groups.SitePlacement, groups.Reading)
    ),
    "routes": Command(("areas", "obstacles", "lines", "ends"), (), (groups.Reading,)),
    "report": Command((), (), (groups.Presentation,)),
}
