"""How each layer looks in QGIS, by default.

The styles hold no text from the user's data, only the names of our own columns.
"""

from collections.abc import Collection, Mapping

import geopandas as gpd
import pandas as pd
import shapely

from gis_fullview.outputs import palette
from gis_fullview.settings.quantities import EDITIONS
from gis_fullview.storage import qml
from gis_fullview.storage.qml import Rule, SymbolLayer

_WHITE = "#FFFFFF"
# Where the covered ground is drawn, its samples appear only when the map is zoomed right in.
_CLOSE = "coalesce(@map_scale, 0) < 100"
_SHOWN_STATUS = "if(status = 'uncoverable' AND n_cameras > 0, 'partial', status)"
_MASKED = "attribute($currentfeature, 'privacy') = 'mask'"
# From this scale out a map shows a town, and its symbols are simpler.
_TOWN = "coalesce(@map_scale, 0) > 4000"
_POINT_OR_CLOSE = f'(NOT "is_sample" OR {_CLOSE})'


def of_results(layers: Collection[str], edition: int = 2014) -> pd.DataFrame:
    """Give the table of styles for the layers of a plan, of a comparison, or of sites.

    `edition` is that of IEC 62676-4, for the legend of image quality.
    """
    return qml.table({name: _rules(name, layers, edition) for name in sorted(layers)}, "cameras")


def of_layer(name: str, layers: Collection[str], edition: int = 2014) -> str:
    """Give the style of one of a plan's layers, or of a kind of drawn shape, as QML."""
    return qml.style(
        name, _drawn_rules().get(name) or _rules(name, layers, edition), name == "cameras"
    )


def of_scene(layers: Mapping[str, gpd.GeoDataFrame]) -> pd.DataFrame:
    """Give the table of styles for a scene, whose layers have not been judged."""
    return qml.table(
        {name: _scene_rules(name, layers) for name in layers}, details=("ends", "trees", "cameras")
    )


def _rgba(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def _marker(
    colour: str, size: float, shape: str = "circle", rim: float = 0.15, **more: object
) -> SymbolLayer:
    outline = {
        "outline_color": _rgba(_WHITE),
        "outline_width": rim,
        "outline_style": "solid" if rim else "no",
    }
    return (
        "SimpleMarker",
        {"name": shape, "color": _rgba(colour), "size": size, **outline, **more},
        {},
    )


def _smaller_in_town(marker: SymbolLayer, size: float) -> SymbolLayer:
    kind, look, _ = marker
    return kind, look, {"size": f"if({_TOWN}, {size}, {look['size']})"}


def _line(colour: str, width: float, opacity: float = 1) -> SymbolLayer:
    return (
        "SimpleLine",
        {"line_color": _rgba(colour, opacity), "line_width": width, "capstyle": "round"},
        {},
    )


def _fill(
    colour: str,
    opacity: float,
    rim: str,
    rim_opacity: float,
    style: str = "solid",
    width: float = 0.15,
) -> SymbolLayer:
    outline = {"outline_color": _rgba(rim, rim_opacity), "outline_width": width}
    return "SimpleFill", {"color": _rgba(colour, opacity), "style": style, **outline}, {}


# Azimuths are from true north, and the map's north may differ, so the arrow follows the line to a
# point a little way off along the azimuth, as the map draws it.
_ARROW = """if(coalesce(@layer_crs, '') = '' OR coalesce(@map_crs, '') = '', "azimuth",
coalesce(try(with_variable('p', transform($geometry, @layer_crs, 'EPSG:4326'),
degrees(azimuth(transform(@p, 'EPSG:4326', @map_crs), transform(translate(@p,
0.0001 * sin(radians("azimuth")) / cos(radians(y(@p))), 0.0001 * cos(radians("azimuth"))),
'EPSG:4326', @map_crs))))), "azimuth"))"""


def _camera_rules() -> list[Rule]:
    rules: list[Rule] = []
    for kind, (colour, label) in palette.KIND.items():
        shaft = _marker(
            colour, 3, "line", offset="0,-2", outline_color=_rgba(colour), outline_width=0.5
        )
        head = _marker(colour, 2.6, "equilateral_triangle", 0, offset="0,-3.8")
        driven = {"angle": _ARROW, "enabled": f"NOT {_TOWN}"}
        arrow = [(name, look, driven) for name, look, _ in (shaft, head)]
        aimed = (
            f"coalesce(kind, 'new') = '{kind}' AND azimuth IS NOT NULL AND coalesce(fov, 0) < 360"
        )
        rules.append(
            (label, aimed, [*arrow, _smaller_in_town(_marker(colour, 2.3, rim=0.25), 1.6)])
        )
    dark = palette.KIND["new"][0]
    grey = palette.KIND["existing"][0]
    ring = _marker(
        _WHITE, 4.6, "square", color=_rgba(_WHITE, 0), outline_color=_rgba(dark), outline_width=0.3
    )
    return [
        *rules,
        ("Locked", "attribute($currentfeature, 'locked')", [ring]),
        ("All-round camera", '"fov" >= 360', [_marker(dark, 3.6), _marker(dark, 1.8, rim=0.4)]),
        (
            "Direction unknown",
            "azimuth IS NULL AND coalesce(fov, 0) < 360",
            [_marker(grey, 2.4, "square")],
        ),
    ]


def _rules(layer: str, written: Collection[str], edition: int = 2014) -> list[Rule]:
    sizes = {"covered": 2.2, "partial": 1.9, "unseen": 1.4, "uncoverable": 0.9}
    alert = palette.ALERT
    view = palette.VIEW
    covered = palette.STATUS["covered"][0]
    open_ground = palette.STATUS["partial"][0]
    dark = palette.KIND["new"][0]
    changes = [
        ("Coverage gained", "\"change\" = 'gained'", palette.CHANGE["added"][0]),
        ("Coverage lost", "\"change\" = 'lost'", alert),
    ]
    traced = "covered_lines" in written or "covered_areas" in written
    close = f" AND {_CLOSE}" if traced else ""
    shown = f" AND {_POINT_OR_CLOSE}" if traced else ""
    shown += " AND \"mode\" != 'route'" if "target_routes" in written else ""
    needed = '"critical"' + (f" AND {_CLOSE}" if traced or "target_routes" in written else "")
    view_symbol = _fill(view, 0.08 if traced else 0.22, palette.VIEW_EDGE, 0.7, width=0.2)
    covered_symbol = [_fill(covered, 0.55, covered, 1, width=0.3)]
    area_symbol = _fill(open_ground, 0.16, open_ground, 1, width=0.5)
    # In a town, a halo marks each covered place.
    halo = [_marker(covered, 5, rim=0, color=_rgba(covered, 0.3))]
    styles: dict[str, list[Rule]] = {
        "cameras": _camera_rules(),
        "targets": [("Covered, seen from afar", f'"covered" AND {_TOWN}{shown}', halo)]
        + [
            (
                label,
                f"{_SHOWN_STATUS} = '{status}'{shown}",
                [_marker(colour, sizes[status], rim=0.15 * (sizes[status] > 1))],
            )
            for status, (colour, label) in palette.STATUS.items()
        ],
        "views": [
            ("View", 'NOT "intrudes"', [view_symbol]),
            ("Touches a privacy zone", '"intrudes"', [_fill(alert, 0.1, alert, 1, width=0.3)]),
        ],
        "blind_spots": [
            ("Facings that no camera sees", '"width" < 360' + close, [_fill(alert, 0.5, alert, 0)])
        ],
        "sightlines": [
            ("Sight line that a target needs", needed, [_line(palette.SIGHT, 0.1, 0.3)])
        ],
        "seen_stretches": [("Face seen", "", [_line(palette.STRETCH, 0.35)])],
        "target_routes": [
            ("Route that is missed", 'NOT "covered"', [_line(alert, 0.3)]),
            ("Route with the face seen", '"covered"', [_line(palette.ROUTE, 0.1, 0.5)]),
        ],
        "routes": [("Route", "", [_line(palette.ROUTE, 0.15, 0.7)])],
        "route_changes": [(label, test, [_line(colour, 0.3)]) for label, test, colour in changes],
        "trenches": [("Trench", "", [_line(palette.TRENCH, 0.7)])],
        "hubs": [("Hub, with power and data", "", [_marker(palette.TRENCH, 3.6, "square", 0.3)])],
        "covered_lines": [("Covered", "", [_line(covered, 1.1)])],
        "covered_areas": [("Covered", "", covered_symbol)],
        "pixel_density": [
            (
                f"{label} ({EDITIONS[edition][name]:g} px/m, IEC 62676-4:{edition})",
                f"\"quality\" = '{name}'",
                [_fill(colour, 0.6, colour, 0)],
            )
            for name, (colour, label) in palette.QUALITY.items()
            if name in EDITIONS[edition]
        ],
        "target_lines": [("Line to watch", "", [_line(open_ground, 0.4)])],
        "target_areas": [("Area to watch", "", [area_symbol])],
        "trees": [("Tree crowns", "", [_fill(palette.TREE, 0.35, palette.TREE, 0.7)])],
        "forbidden": [("No camera may go here", "", [_fill(dark, 0.6, dark, 1, "diagonal_x")])],
        "camera_changes": [
            (change.capitalize(), f"\"change\" = '{change}'", [_marker(colour, 5, shape, 0.3)])
            for change, (colour, shape) in palette.CHANGE.items()
        ],
        "point_changes": [(label, test, [_marker(colour, 2.4)]) for label, test, colour in changes],
        "line_changes": [(label, test, [_line(colour, 1.1)]) for label, test, colour in changes],
        "area_changes": [
            (label, test, [_fill(colour, 0.35, colour, 1, width=0.4)])
            for label, test, colour in changes
        ],
        "privacy_zones": [
            ("Masked", _MASKED, [_fill(palette.MASK, 0.5, palette.MASK, 1, "f_diagonal")]),
            ("Avoided", "ELSE", [_fill(alert, 0.7, alert, 1, "b_diagonal")]),
        ],
        "buildings": [("Building", "", [_fill(palette.BUILDING, 1, palette.WALL, 1)])],
        "walls": [("Wall", "", [_line(palette.WALL, 0.4)])],
        "sites": [
            ("Pole", "\"kind\" = 'pole'", [_marker(palette.POLE, 1.8)]),
            ("New pole", "\"kind\" = 'new_pole'", [_marker(open_ground, 1.8, "triangle")]),
            ("New site", "ELSE", [_marker(palette.KIND["existing"][0], 1.3)]),
        ],
    }
    return styles[layer]


def _drawn_rules() -> dict[str, list[Rule]]:
    """Give the look of each kind of shape that is drawn in the editor, over the plan."""
    watch = palette.STATUS["partial"][0]
    dark = palette.KIND["new"][0]
    cross = _marker(dark, 4, "cross2", outline_color=_rgba(dark), outline_width=0.5)
    return {
        "area": [("Area to watch", "", [_fill(watch, 0, watch, 1, width=0.6)])],
        "building": [("Building", "", [_fill(palette.BUILDING, 0.9, dark, 0.6, width=0.4)])],
        "wall": [("Wall", "", [_line(dark, 0.9, 0.7)])],
        "zone": [("Privacy zone", "", [_fill(palette.MASK, 0.1, palette.MASK, 1, width=0.6)])],
        "ban": [("No camera may go here", "", [cross])],
    }


def _scene_rules(layer: str, written: Mapping[str, gpd.GeoDataFrame]) -> list[Rule]:
    watch = palette.STATUS["partial"][0]
    wall = palette.WALL
    styles: dict[str, list[Rule]] = {
        "targets": [("Crossing", "", [_marker(watch, 2)])],
        "footways": [("Footway", "", [_line(watch, 0.3)])],
        "squares": [("Square", "", [_fill(watch, 0.16, watch, 1)])],
        "ends": [("Door or stop", "", [_marker(wall, 1.4, "triangle", rim=0)])],
        "trees": [("Tree", "", [_marker(palette.TREE, 1.6, rim=0)])],
        "cameras": [("Mapped camera", "", [_marker(palette.KIND["new"][0], 2.2, "square")])],
        "obstacles": [
            ("Roof or passage", '"base" > 0', [_fill(wall, 0.8, wall, 1, "f_diagonal")]),
            ("Building", "ELSE", [_fill(palette.BUILDING, 1, wall, 1)]),
        ],
    }
    if layer == "targets":
        # With no crossings, the squares or the footways are the targets.
        dimension = shapely.get_dimensions(written[layer].geometry.values).max()
        layer = ("targets", "footways", "squares")[dimension]
    styles["streets"] = [("Street", "", [_line(palette.WALL, 0.15, 0.6)])]
    styles["privacy_zones"] = [
        ("Privacy zone", "", [_fill(palette.ALERT, 0.7, palette.ALERT, 1, "b_diagonal")])
    ]
    return styles.get(layer) or _rules(layer, written)
