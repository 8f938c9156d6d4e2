"""Routes to plan for: the shortest walks between ends, across areas or along a network."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.networks import walking
from gis_fullview.geometry.networks.edges import Edges
from gis_fullview.geometry.networks.walking import Graph, OpenGround
from gis_fullview.reading.attributes import frame
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.loading import all_shapes, load_layers, raised
from gis_fullview.reading.sources import Reader, Sources
from gis_fullview.scene.surroundings import read_obstacles, with_scene_heights
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.unused import warn_of_unused
from gis_fullview.support.arrays import Array, offsets
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted, percent

_WALKED = ("areas", "lines")
MOST_PAIRS = 1_000
# A walk of fewer metres than this is no journey.
_SHORTEST = 5.0
# People pass beneath a roof or a bridge whose underside is this high.
_HEADROOM = 2.0


def run_routes(
    sources: Mapping[str, Sources], settings: Settings, control: Control
) -> gpd.GeoDataFrame:
    """Make the routes, each walk both ways."""
    log = control.log
    reader = Reader(settings, log)
    layers, projection = load_layers(sources, reader, _WALKED, _WALKED, control.part(0, 0.3))
    warn_of_unused(settings, {}, reader.used, log)
    ends = shapely.get_coordinates(all_shapes(layers["ends"])) if layers["ends"] else None
    graphs = _graphs(layers, ends, settings, control.part(0.3, 0.6))

    pairs = [_Pairs(graph) for graph in graphs]
    total = sum(each.count for each in pairs)
    picked = np.arange(min(total, MOST_PAIRS))
    if total > MOST_PAIRS:
        picked = np.sort(np.random.default_rng(0).choice(total, MOST_PAIRS, replace=False))
        log.warn(f"There are {total:,} pairs of ends, so {MOST_PAIRS:,} were drawn at random.")
    if ends is not None:
        _warn_of_stranded(layers["ends"], np.any([each.connected for each in pairs], axis=0), log)

    walks = [np.empty(0, object)]
    for number, each in enumerate(pairs):
        control.step(0.6 + 0.4 * number / len(pairs), "Finding the shortest walks")
        walks.append(each.walks(picked[(picked >= 0) & (picked < each.count)]))
        picked = picked - each.count
    lines = np.concatenate(walks)
    if not len(lines):
        raise InputError(
            "No walk could be made, because no two ends are connected. Check that the `areas` "
            "are open to the outside, or give `ends` that lie on them or near the `lines`."
        )
    lines = np.column_stack([lines, shapely.reverse(lines)]).ravel()
    columns = {"mode": np.full(len(lines), "route", object), "length": shapely.length(lines)}
    columns["weight"] = np.ones(len(lines))
    routes = frame(columns, projection.shapes_to_map(lines), projection.output)
    control.report(1, "Done")
    routes.index += 1
    routes.attrs = log.tally()
    return routes


def _graphs(
    layers: Mapping[str, list[Parts]], ends: Array | None, settings: Settings, control: Control
) -> list[Graph | OpenGround]:
    """Make a graph for each area, and one for all the lines."""
    if layers["obstacles"] and not layers["areas"]:
        control.log.warn("`obstacles` are not used, because walks keep to the `lines`.")
    settings = with_scene_heights(settings, {**layers, "trees": []})
    obstacles = read_obstacles(layers["obstacles"], settings, Log(muted=True))
    index = shapely.STRtree(obstacles.shapes[~(obstacles.base >= _HEADROOM)])
    areas = all_shapes(layers["areas"])
    if ends is not None:
        # Between given ends, people may cross from one area into the next.
        areas = shapely.get_parts(shapely.union_all(areas))
    graphs: list[Graph | OpenGround] = []
    near_ends = None if ends is None else shapely.STRtree(shapely.points(ends))
    # With ends and lines, the areas are a part of the one network.
    for number, area in enumerate(areas if ends is None or not layers["lines"] else []):
        control.step(number / len(areas), "Finding the ways across")
        graphs.append(walking.across(area, index, near_ends))
    if layers["lines"]:
        edges = Edges.of(all_shapes(layers["lines"]), raised(layers["lines"]))
        network = walking.along(edges, shapely.get_parts(shapely.union_all(areas)), index, ends)
        _warn_of_pieces(network, edges, control.log)
        graphs.append(network)
    return graphs


def _warn_of_pieces(network: Graph, lines: Edges, log: Log) -> None:
    length = np.bincount(network.component[lines.ends[:, 0]], lines.lengths)
    if (pieces := np.count_nonzero(length)) > 1:
        log.warn(
            f"The `lines` are in {pieces:,} pieces that do not connect, and nobody walks from one "
            f"to another. The largest has {percent(length.max() / length.sum())} of their length. "
            "Add the crossings or the streets that join them, or give squares as `areas`."
        )


class _Pairs:
    """Numbers the pairs of a graph's ends that are connected, without listing them."""

    def __init__(self, graph: Graph | OpenGround) -> None:
        self.graph = graph
        nodes = np.unique(graph.ends[graph.ends >= 0])
        component = graph.component[nodes]
        order = np.argsort(component, kind="stable")
        self.nodes = nodes[order]
        component = component[order]
        # Each end pairs with those that follow it in its own component.
        later = np.searchsorted(component, component, "right") - np.arange(len(nodes)) - 1
        self.first_pair = offsets(later)
        self.count = int(self.first_pair[-1])
        self.connected = np.isin(graph.ends, self.nodes[np.bincount(component)[component] > 1])

    def walks(self, numbers: Array) -> Array:
        """Give the walks of some pairs, but for those that go nowhere."""
        if not len(numbers):
            return np.empty(0, object)
        start = np.searchsorted(self.first_pair, numbers, "right") - 1
        goal = start + 1 + numbers - self.first_pair[start]
        lines = self.graph.walks(self.nodes[start], self.nodes[goal])
        return lines[(shapely.length(lines) >= _SHORTEST) & ~shapely.covers(self.graph.rim, lines)]


def _warn_of_stranded(layers: list[Parts], connected: Array, log: Log) -> None:
    first = offsets(np.array([len(parts.shapes) for parts in layers]))
    for parts, own in zip(layers, np.split(connected, first[1:-1]), strict=True):
        if not own.all():
            log.warn(
                f"{parts.layer.name}: could not connect {counted((~own).sum(), 'end')} to any "
                f"other ({parts.layer.rows(parts.row[~own])}).",
                left_out=(~own).sum(),
            )
