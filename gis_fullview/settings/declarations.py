"""Every setting, declared once.

The keyword arguments of the API, the flags of the command line and the parameters in QGIS are all
made from these declarations. A group's docstring is the heading that its settings appear under.
"""

from typing import Literal, get_args

from gis_fullview.settings.limits import RANGE
from gis_fullview.settings.setting import Field, Group, PerFeature, Setting

Mode = Literal["full", "facing", "along", "point", "route"]
Rule = Literal["exact", "lemma1"]
Solver = Literal["auto", "search", "milp", "paper", "greedy"]
Lens = Literal["rectilinear", "barrel"]
PrivacyRule = Literal["avoid", "mask"]
HeightUnit = Literal["auto", "m", "ft", "us-ft", "cm"]
Placement = Literal["both", "facades", "corners", "none"]


# fmt: off
class Budget(Group):
    """Budget"""

    cameras = Setting[int | None](
        "Number of cameras", "count", None,
        "The most new cameras to place. With no cap on count or cost, every useful site gets one.",
        common=True)
    budget = Setting[float | None](
        "Budget", "money", None,
        "The most money to spend on new cameras, their sites and any trenches.")
    camera_cost = Setting[PerFeature](
        "Cost of a camera", "money", None,
        "What each new camera costs, when there is no catalogue.", per="sites")
    site_cost = Setting[PerFeature](
        "Cost of a site", "money", 0,
        "A one-off cost for each site that is used, however many cameras it gets.", per="sites")
    trench_cost = Setting[PerFeature](
        "Cost of a metre of trench", "money", None,
        "What it costs to dig to the hubs. By field, a duct can be cheap or free, and the way "
        "from a site to its street takes the number after 'or'.", per="streets")
    per_site = Setting[PerFeature](
        "Cameras on a site", "count", 1, "The most cameras on one pole or bracket.",
        high=100, per="sites")


class Optics(Group):
    """Cameras"""

    range = Setting[PerFeature](
        "Range", "length", 40,
        "How far a camera sees, along the ground. An image quality or a catalogue's ranges "
        "replace the default; a value that you set caps them.",
        high=RANGE, above=True, per="sites", common=True)
    min_range = Setting[PerFeature](
        "Nearest range", "length", 0, "A camera sees nothing nearer than this.",
        high=RANGE, per="sites")
    fov = Setting[PerFeature](
        "Field of view", "angle", 90, "A camera's horizontal field of view, up to 360.",
        high=360, above=True, per="sites", common=True)
    vertical_fov = Setting[PerFeature](
        "Vertical field of view", "angle", None,
        "With a mounting height, gives each camera a tilt and a blind area beneath it.",
        high=180, above=True, per="sites")
    pixels = Setting[PerFeature](
        "Horizontal pixels", "count", None,
        "The width of a camera's image, from which pixel density follows.",
        above=True, per="sites")
    lens = Setting[Lens | None](
        "Lens", "choice", None,
        "barrel: pixels are spread evenly over the angle, as in most wide CCTV lenses. "
        "rectilinear: a pinhole. Without it, coverage and privacy each take the worse case.",
        choices=get_args(Lens))
    height = Setting[PerFeature](
        "Mounting height", "length", None,
        "A camera's height above the ground. Without it, cameras are level with faces.",
        high=1000, per="sites")
    max_tilt = Setting[float | None](
        "Steepest view of a face", "angle", None,
        "How steeply a face may be seen. This gives a nearest range: 9 m for a 4 m pole at 15°.",
        high=90, above=True)
    aim_tolerance = Setting[float](
        "Aim tolerance", "angle", 0,
        "Coverage and privacy hold even if every camera is installed this far off its azimuth.",
        high=90)


class Criteria(Group):
    """Targets and obstacles"""

    mode = Setting[Mode | Field](
        "Coverage mode", "choice", "full",
        "full: a face is seen whichever way it turns. facing: it is seen in one given direction. "
        "along: it is seen both ways along a line. point: any camera sees the spot. "
        "route: a line is one person's walk, and the face is seen somewhere on it.",
        choices=get_args(Mode), per="targets", common=True)
    rule = Setting[Rule](
        "Full-view rule", "choice", "exact",
        "exact: no gap between cameras exceeds the facing angle. lemma1: the paper's stricter "
        "rule, a camera in each of several equal sectors.", choices=get_args(Rule))
    facing_angle = Setting[PerFeature](
        "Facing angle", "angle", 120,
        "A face is seen by a camera within half this angle of the way it faces.",
        low=5, high=360, per="targets", common=True)
    facing = Setting[PerFeature](
        "Facing direction", "direction", None,
        "The way a target faces in the modes facing and along: degrees clockwise from true "
        "north, or a compass point such as SE.", low=-360, high=360, per="targets")
    seen_for = Setting[PerFeature](
        "Face seen for", "length", 2,
        "In the mode route, how far a walker's face must stay in one camera's view.",
        high=100, per="targets")
    weight_field = Setting[Field | None](
        "Weight field", "field", None,
        "The field that says how much a target matters. Without it a point or a route weighs 1, a "
        "line its metres and a polygon its square metres; the field multiplies that.",
        per="targets", common=True)
    spacing = Setting[PerFeature](
        "Sample spacing", "length", None,
        "Optimise for samples this far apart on lines and polygons. Without it the engine picks "
        "its own. The ground that is truly covered is measured either way.",
        above=True, per="targets")
    quality = Setting[PerFeature](
        "Image quality", "quality", None,
        "The pixel density that a target needs, which sets the range: px/m, or a level of IEC "
        "62676-4. Those of 2014 are detect, observe, recognise and identify. Those of 2025 are "
        "overview, outline, discern, perceive, characterize, validate and scrutinize.",
        above=True, per="targets")
    face_height = Setting[PerFeature](
        "Face height", "length", 1.6, "The height of a face above the ground.",
        high=1000, per="targets")
    redundancy = Setting[PerFeature](
        "Redundancy", "count", 1,
        "With 2, a target counts only if it stays covered when any one camera fails.",
        low=1, high=2, per="targets")
    obstacle_height = Setting[PerFeature](
        "Obstacle height", "length", None,
        "Lets cameras see over low obstacles. An obstacle of unknown height is infinitely tall.",
        per="obstacles")
    storey_height = Setting[float](
        "Height of a storey", "length", 3, "Turns a field that counts storeys into a height.",
        high=100, above=True)
    obstacle_base = Setting[PerFeature](
        "Obstacle base", "length", None,
        "The height of the underside of a canopy roof, an arcade or a bridge. Views pass beneath.",
        per="obstacles")


class Privacy(Group):
    """Privacy"""

    privacy = Setting[PrivacyRule | Field](
        "Privacy rule", "choice", "avoid",
        "avoid: no new or re-aimed camera has a zone in its image. mask: the zone is blacked out "
        "in the image, which also hides whoever stands in front of it.",
        choices=get_args(PrivacyRule), per="privacy_zones")
    privacy_range = Setting[float | None](
        "Privacy range", "length", None,
        "Privacy zones are protected out to this distance, or to a camera's range if that is "
        "longer. By default it is the distance at which a camera gives 25 px/m.",
        high=RANGE, above=True)
    privacy_height = Setting[PerFeature](
        "Privacy height", "length", None,
        "Zones are protected from the ground up to this height, such as that of the top floor. "
        "By default a zone that is a building is as tall as that, and any other as a face.",
        high=1000, per="privacy_zones")


class Landscape(Group):
    """Terrain and trees"""

    terrain_unit = Setting[HeightUnit](
        "Unit of the rasters' heights", "choice", "auto",
        "auto takes the unit that each raster states, or else metres. us-ft is the US survey foot.",
        choices=get_args(HeightUnit))
    tree_height = Setting[PerFeature](
        "Tree height", "length", 12, "The height of the top of a tree's crown.",
        high=200, per="trees")
    crown_radius = Setting[PerFeature](
        "Crown radius", "length", 3, "The radius of the crown of a tree that is given as a point.",
        high=100, per="trees")
    crown_base = Setting[PerFeature](
        "Crown base", "length", 2.5,
        "The height at which foliage begins, for trees and for the canopy. Views pass beneath it.",
        high=200, per="trees")


class Existing(Group):
    """Existing cameras"""

    existing_azimuth = Setting[PerFeature](
        "Azimuth of existing cameras", "direction", None,
        "Where they point. By default, their field azimuth.", low=-360, high=360, per="existing")
    existing_fov = Setting[PerFeature](
        "Field of view of existing cameras", "angle", None,
        "By default their field fov, then the general field of view.",
        high=360, above=True, per="existing")
    existing_range = Setting[PerFeature](
        "Range of existing cameras", "length", None,
        "By default their field max_range, then the general range.",
        high=RANGE, above=True, per="existing")
    existing_height = Setting[PerFeature](
        "Height of existing cameras", "length", None,
        "By default their field height, then the general mounting height.",
        high=1000, per="existing")
    existing_pixels = Setting[PerFeature](
        "Pixels of existing cameras", "count", None,
        "By default their field pixels, then the general number of pixels.",
        above=True, per="existing")


class Reaiming(Group):
    """Existing cameras"""

    reaim = Setting[bool](
        "Re-aim existing cameras", "flag", False,
        "Let the solver turn existing cameras, at no cost. Otherwise they stay as they are.")


class Solving(Group):
    """Solver"""

    solver = Setting[Solver](
        "Solver", "choice", "auto",
        "auto combines search and milp, and suits any size. search is the local search alone, "
        "milp the exact model, paper the paper's rounding, and greedy a quick baseline.",
        choices=get_args(Solver))
    time_limit = Setting[float | None](
        "Time limit", "duration", None,
        "Seconds for the whole run. Without it the work is fixed, so one seed gives one plan.",
        above=True, common=True)
    seed = Setting[int](
        "Random seed", "count", 0, "Another seed gives another search.", high=2**31 - 1)
    threads = Setting[int | None](
        "Threads", "count", None, "The most processor cores to use. Without it, all are used.",
        above=True)
    draws = Setting[int](
        "Roundings to draw", "count", 200,
        "The solver paper keeps the best of this many roundings.", above=True)
    epsilon = Setting[float](
        "Relaxation tolerance", "number", 0.001,
        "The solver paper stops when no linear step promises more than this share of its value.",
        high=1, above=True)
    pulp_solver = Setting[str | None](
        "PuLP solver", "text", None,
        "Hand the model of the solver milp to this solver through PuLP, such as CBC, GUROBI or "
        "CPLEX_PY, instead of to HiGHS.")


class Share(Group):
    """Budget"""

    cover = Setting[float | None](
        "Share to cover", "share", None,
        "Find the fewest cameras, or the lowest cost where there are costs, that cover this "
        "share of the coverable weight, such as 80%.", high=1, above=True)


class Requiring(Group):
    """Targets and obstacles"""

    required = Setting[Field | None](
        "Required targets", "field", None,
        "The field that marks the targets which must be covered, with 1, true or yes.",
        per="targets")


class Revising(Group):
    """Revising a plan"""

    max_changes = Setting[int | None](
        "Most changes", "count", None,
        "The most cameras of the earlier plan that may be removed, moved, turned or replaced.")
    aim_only = Setting[bool](
        "Only aim the cameras", "flag", False,
        "Give the unlocked cameras their best aims where they stand, and add or remove none.")


class Export(Group):
    """Solver"""

    write_model = Setting[str | None](
        "Model file", "file", None, "Also write the exact model to this .lp or .mps file.")


class Steps(Group):
    """Budget"""

    steps = Setting[int](
        "Steps", "count", 10, "How many evenly spaced budgets to try, up to the cap.",
        high=200, above=True, common=True)


class Presentation(Group):
    """Report"""

    title = Setting[str | None](
        "Title", "text", None, "The heading of the report and the sheets.")
    currency = Setting[str | None](
        "Currency", "text", None, "Shown with every amount of money, such as EUR or €.")
    credit = Setting[str | None](
        "Credit for the data", "text", None,
        "Shown on the report and the sheets. By default it is taken from the input GeoPackages.")


class Reading(Group):
    """Reading files"""

    crs = Setting[str | None](
        "CRS of inputs that have none", "text", None,
        "Such as EPSG:3067. local means plain metres, with +y to the north.")
    x_column = Setting[str | None](
        "X column", "text", None,
        "The longitude or easting in a table. For tables that differ, write 'NAME or NAME'.")
    y_column = Setting[str | None](
        "Y column", "text", None, "The latitude or northing in a table.")
    wkt_column = Setting[str | None](
        "WKT column", "text", None, "The geometry, as well-known text, in a table.")
    encoding = Setting[str | None](
        "Encoding", "text", None,
        "The code page of CSV files and Shapefiles that are not Unicode, such as cp1251.")


class SitePlacement(Group):
    """Sites"""

    site_spacing = Setting[float](
        "Site spacing", "length", 10, "The distance between sites along facades and lines.",
        above=True, common=True)
    offset = Setting[float](
        "Offset from the wall", "length", 0.5, "How far a bracket holds a camera off the wall.",
        high=20, common=True)
    on_buildings = Setting[Placement](
        "Sites on buildings", "choice", "both",
        "Put sites along facades, at outer corners, at both, or on no building.",
        choices=get_args(Placement), common=True)
    area_spacing = Setting[float](
        "Spacing of new poles", "length", 15,
        "The distance between new poles across open areas and along their edges.",
        above=True, common=True)
    wall_cost = Setting[float | None](
        "Cost of a site on a wall", "money", None,
        "Fills the column site_cost for facades and corners. A plan then uses that column.")
    pole_cost = Setting[float | None](
        "Cost of a site on a pole", "money", None, "The same for the poles that exist.")
    line_cost = Setting[float | None](
        "Cost of a site on a line", "money", None, "The same for sites along lines.")
    new_pole_cost = Setting[float | None](
        "Cost of a new pole", "money", None, "The same for new poles on open ground.")
# fmt: on


class Settings(
    Budget,
    Share,
    Steps,
    Optics,
    Criteria,
    Requiring,
    Landscape,
    Privacy,
    Existing,
    Reaiming,
    Revising,
    SitePlacement,
    Solving,
    Export,
    Reading,
    Presentation,
):
    """The checked settings of one run.

    On an instance, ``settings.range`` is the value, or else the default. On the class,
    ``Settings.range`` is the declaration, and ``Settings.range in settings`` tells whether the
    user gave it.
    """


SETTINGS = {
    s.name: s for group in Settings.__mro__ if issubclass(group, Group) for s in group.own()
}
