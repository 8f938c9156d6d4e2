"""Every setting and input layer, declared once.

The keyword arguments of the API, the flags of the command line and the parameters in QGIS are
all made from this module, so it imports the standard library alone.
"""

import math
from dataclasses import dataclass
from os import PathLike
from typing import Annotated, Literal, TypedDict, get_args, get_type_hints

from gis_fullview.settings.limits import RANGE

Value = float | str | None


@dataclass(frozen=True)
class Setting:
    """A setting's name for people, its kind of value, and the values that it allows."""

    label: str
    kind: str
    default: float | str | None
    help: str
    low: float = 0.0
    high: float = math.inf
    above: bool = False  # whether `low` itself is refused
    per: str = ""  # the layer whose features may each have their own value
    common: bool = False  # whether QGIS shows it outside the advanced section
    choices: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        """The unit of a plain number."""
        units = {"length": "m", "angle": "°", "direction": "°", "quality": "px/m", "duration": "s"}
        return units.get(self.kind, "")


@dataclass(frozen=True)
class Input:
    """An input layer of a command."""

    label: str
    shapes: tuple[str, ...]  # none for a table
    help: str
    many: bool = False


Mode = Literal["full", "facing", "along", "point"]
Rule = Literal["exact", "lemma1"]
Solver = Literal["auto", "search", "milp", "paper", "greedy"]


# fmt: off
class Counts(TypedDict, total=False):
    """Budget"""

    cameras: Annotated[int | None, Setting(
        "Number of cameras", "count", None,
        "The most new cameras to place. With no cap on count or cost, every useful site gets one.",
        common=True)]
    budget: Annotated[Value, Setting(
        "Budget", "money", None, "The most money to spend on new cameras and their sites.")]
    camera_cost: Annotated[Value, Setting(
        "Cost of a camera", "money", None,
        "What each new camera costs, when there is no catalogue.", per="sites")]
    site_cost: Annotated[Value, Setting(
        "Cost of a site", "money", 0,
        "A one-off cost for each site that is used, however many cameras it gets.", per="sites")]
    per_site: Annotated[int | str | None, Setting(
        "Cameras on a site", "count", 1, "The most cameras on one pole or bracket.",
        high=100, per="sites")]


class Optics(TypedDict, total=False):
    """Cameras"""

    range: Annotated[Value, Setting(
        "Range", "length", 40,
        "How far a camera sees, along the ground. An image quality or a catalogue's ranges "
        "replace the default; a value that you set caps them.",
        high=RANGE, above=True, per="sites", common=True)]
    min_range: Annotated[Value, Setting(
        "Nearest range", "length", 0, "A camera sees nothing nearer than this.",
        high=RANGE, per="sites")]
    fov: Annotated[Value, Setting(
        "Field of view", "angle", 90, "A camera's horizontal field of view, up to 360.",
        high=360, above=True, per="sites", common=True)]
    vertical_fov: Annotated[Value, Setting(
        "Vertical field of view", "angle", None,
        "With a mounting height, gives each camera a tilt and a blind area beneath it.",
        high=180, above=True, per="sites")]
    pixels: Annotated[int | str | None, Setting(
        "Horizontal pixels", "count", None,
        "The width of a camera's image, from which pixel density follows.",
        above=True, per="sites")]
    height: Annotated[Value, Setting(
        "Mounting height", "length", None,
        "A camera's height above flat ground. Without it, cameras are level with faces.",
        high=1000, per="sites")]
    max_tilt: Annotated[Value, Setting(
        "Steepest view of a face", "angle", None,
        "How steeply a face may be seen. This gives a nearest range: 9 m for a 4 m pole at 15°.",
        high=90, above=True)]
    aim_tolerance: Annotated[Value, Setting(
        "Aim tolerance", "angle", 0,
        "Coverage and privacy hold even if every camera is installed this far off its azimuth.",
        high=90)]


class Watching(TypedDict, total=False):
    """Targets and obstacles"""

    mode: Annotated[Mode, Setting(
        "Coverage mode", "choice", "full",
        "full: a face is seen whichever way it turns. facing: it is seen in one given direction. "
        "along: it is seen both ways along a line. point: any camera sees the spot.",
        choices=get_args(Mode), common=True)]
    rule: Annotated[Rule, Setting(
        "Full-view rule", "choice", "exact",
        "exact: no gap between cameras exceeds the facing angle. lemma1: the paper's stricter "
        "rule, a camera in each of several equal sectors.", choices=get_args(Rule))]
    facing_angle: Annotated[Value, Setting(
        "Facing angle", "angle", 120,
        "A face is seen by a camera within half this angle of the way it faces.",
        low=5, high=360, per="targets", common=True)]
    facing: Annotated[Value, Setting(
        "Facing direction", "direction", None,
        "The way a target faces in the modes facing and along: degrees clockwise from true "
        "north, or a compass point such as SE.", low=-360, high=360, per="targets")]
    weight_field: Annotated[str | None, Setting(
        "Weight field", "field", None,
        "The field that says how much a target matters. Without it a point weighs 1, a line its "
        "metres and a polygon its square metres; the field multiplies that.",
        per="targets", common=True)]
    spacing: Annotated[Value, Setting(
        "Sample spacing", "length", 5,
        "Lines and polygons are sampled this far apart. Coverage is judged at the samples only.",
        above=True, per="targets")]
    quality: Annotated[Value, Setting(
        "Image quality", "quality", None,
        "The pixel density that a target needs, which sets the range: px/m, or an IEC 62676-4 "
        "level (detect, observe, recognise, identify; overview, outline, discern, perceive, "
        "characterize, validate, scrutinize).", above=True, per="targets")]
    face_height: Annotated[Value, Setting(
        "Face height", "length", 1.6, "The height of a face above the ground.",
        high=1000, per="targets")]
    obstacle_height: Annotated[Value, Setting(
        "Obstacle height", "length", None,
        "Lets cameras see over low obstacles. An obstacle of unknown height is infinitely tall.",
        per="obstacles")]
    privacy_range: Annotated[Value, Setting(
        "Privacy range", "length", None,
        "Views keep off privacy zones out to this distance, where it exceeds a camera's range.",
        high=RANGE, above=True)]


class Installed(TypedDict, total=False):
    """Existing cameras"""

    existing_azimuth: Annotated[Value, Setting(
        "Azimuth of existing cameras", "direction", None,
        "Where they point. By default, their field azimuth.", low=-360, high=360, per="existing")]
    existing_fov: Annotated[Value, Setting(
        "Field of view of existing cameras", "angle", None,
        "By default their field fov, then the general field of view.",
        high=360, above=True, per="existing")]
    existing_range: Annotated[Value, Setting(
        "Range of existing cameras", "length", None,
        "By default their field max_range, then the general range.",
        high=RANGE, above=True, per="existing")]
    existing_height: Annotated[Value, Setting(
        "Height of existing cameras", "length", None,
        "By default their field height, then the general mounting height.",
        high=1000, per="existing")]
    existing_pixels: Annotated[int | str | None, Setting(
        "Pixels of existing cameras", "count", None,
        "By default their field pixels, then the general number of pixels.",
        above=True, per="existing")]


class Turning(TypedDict, total=False):
    """Existing cameras"""

    reaim: Annotated[bool, Setting(
        "Re-aim existing cameras", "flag", False,
        "Let the solver turn existing cameras, at no cost. Otherwise they stay as they are.")]


class Solving(TypedDict, total=False):
    """Solver"""

    solver: Annotated[Solver, Setting(
        "Solver", "choice", "auto",
        "auto combines search and milp, and suits any size. search is the local search alone, "
        "milp the exact model, paper the paper's rounding, and greedy a quick baseline.",
        choices=get_args(Solver))]
    time_limit: Annotated[Value, Setting(
        "Time limit", "duration", None,
        "Seconds for the whole run. Without it the work is fixed, so one seed gives one plan.",
        above=True, common=True)]
    seed: Annotated[int, Setting(
        "Random seed", "count", 0, "Another seed gives another search.", high=2**31 - 1)]
    draws: Annotated[int, Setting(
        "Roundings to draw", "count", 200,
        "The solver paper keeps the best of this many roundings.", above=True)]
    epsilon: Annotated[float, Setting(
        "Relaxation tolerance", "number", 0.001,
        "The solver paper stops when no linear step promises more than this share of its value.",
        high=1, above=True)]
    pulp_solver: Annotated[str | None, Setting(
        "PuLP solver", "text", None,
        "Hand the model of the solver milp to this solver through PuLP, such as CBC, GUROBI or "
        "CPLEX_PY, instead of to HiGHS.")]


class Goal(TypedDict, total=False):
    """Budget"""

    cover: Annotated[Value, Setting(
        "Share to cover", "share", None,
        "Find the fewest cameras, or the lowest cost where there are costs, that cover this "
        "share of the coverable weight, such as 80%.", high=1, above=True)]


class Export(TypedDict, total=False):
    """Solver"""

    write_model: Annotated[str | PathLike[str] | None, Setting(
        "Model file", "file", None, "Also write the exact model to this .lp or .mps file.")]


class Steps(TypedDict, total=False):
    """Budget"""

    steps: Annotated[int, Setting(
        "Steps", "count", 10, "How many evenly spaced budgets to try, up to the cap.",
        high=200, above=True, common=True)]


class Reading(TypedDict, total=False):
    """Reading files"""

    crs: Annotated[str | None, Setting(
        "CRS of inputs that have none", "text", None,
        "Such as EPSG:3067. local means plain metres, with +y to the north.")]
    x_column: Annotated[str | None, Setting(
        "X column", "text", None, "The longitude or easting in a CSV or xlsx table.")]
    y_column: Annotated[str | None, Setting(
        "Y column", "text", None, "The latitude or northing in a CSV or xlsx table.")]
    wkt_column: Annotated[str | None, Setting(
        "WKT column", "text", None, "The geometry, as well-known text, in a CSV or xlsx table.")]
    encoding: Annotated[str | None, Setting(
        "Encoding", "text", None,
        "The code page of CSV files and Shapefiles that are not Unicode, such as cp1251.")]


class Placing(TypedDict, total=False):
    """Sites"""

    site_spacing: Annotated[Value, Setting(
        "Site spacing", "length", 10, "The distance between sites along facades and lines.",
        above=True, common=True)]
    offset: Annotated[Value, Setting(
        "Offset from the wall", "length", 0.5, "How far a bracket holds a camera off the wall.",
        high=20, common=True)]
    on_buildings: Annotated[Literal["both", "facades", "corners", "none"], Setting(
        "Sites on buildings", "choice", "both",
        "Put sites along facades, at outer corners, at both, or on no building.",
        choices=("both", "facades", "corners", "none"), common=True)]


INPUTS = {
    "sites": Input("Candidate sites", ("point",), "Points where a camera may go."),
    "targets": Input(
        "Targets", ("point", "line", "polygon"), "The places to watch.", many=True),
    "obstacles": Input(
        "Obstacles", ("line", "polygon"), "Buildings and walls that block the view.", many=True),
    "existing": Input("Existing cameras", ("point",), "Cameras that are already installed."),
    "privacy_zones": Input(
        "Privacy zones", ("polygon",), "Areas that no new or re-aimed camera may see.", many=True),
    "catalogue": Input(
        "Camera catalogue", (),
        "A table of models to choose from: model, pixels, fov, cost, and optionally aspect and "
        "range."),
    "buildings": Input(
        "Buildings", ("polygon",), "Buildings to put sites on, and to keep sites out of.",
        many=True),
    "lines": Input("Lines", ("line",), "Kerbs, fences or streets to put sites along.", many=True),
    "poles": Input("Poles", ("point",), "Lamp posts and other poles that exist.", many=True),
}
# fmt: on


class AuditSettings(Optics, Watching, Installed, Reading, total=False):
    """The settings of `audit`."""


class CurveSettings(AuditSettings, Counts, Steps, Turning, Solving, total=False):
    """The settings of `curve`."""


class PlanSettings(AuditSettings, Counts, Goal, Turning, Solving, Export, total=False):
    """The settings of `plan`."""


class SiteSettings(Placing, Reading, total=False):
    """The settings of `make_sites`."""


_GROUPS = (Counts, Goal, Steps, Optics, Watching, Installed, Turning, Placing, Solving, Export)
SETTINGS: dict[str, Setting] = {}
HEADINGS: dict[str, str] = {}
for _group in (*_GROUPS, Reading):
    for _name, _hint in get_type_hints(_group, include_extras=True).items():
        SETTINGS[_name], HEADINGS[_name] = _hint.__metadata__[0], str(_group.__doc__)


@dataclass(frozen=True)
class Command:
    """What a command takes."""

    inputs: tuple[str, ...]
    required: tuple[str, ...]
    declared: type

    @property
    def settings(self) -> list[str]:
        """The names of its settings, in the order in which they are shown."""
        return [name for name in SETTINGS if name in self.declared.__annotations__]


_SCENE = ("sites", "targets", "obstacles", "existing", "privacy_zones", "catalogue")
COMMANDS = {
    "plan": Command(_SCENE, ("targets",), PlanSettings),
    "audit": Command(
        ("existing", "targets", "obstacles", "privacy_zones"),
        ("existing", "targets"),
        AuditSettings,
    ),
    "curve": Command(_SCENE, ("sites", "targets"), CurveSettings),
    "sites": Command(("buildings", "lines", "poles"), (), SiteSettings),
}
