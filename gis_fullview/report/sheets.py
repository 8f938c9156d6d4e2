"""The installer's sheets: a PDF with an overview, and then a page for each site."""

import math
import textwrap
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import zip_longest
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from gis_fullview.geometry.zones.mask_fitting import MOST_MASKS
from gis_fullview.outputs import palette, schedule
from gis_fullview.report import prose, totals
from gis_fullview.report.figure import MapPainter
from gis_fullview.report.fonts import families_for
from gis_fullview.report.plane import Plane
from gis_fullview.report.sketch import Sketcher
from gis_fullview.schema.layers import PlanTables
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Progress
from gis_fullview.support.wording import amount

_A4 = (8.27, 11.69)
_LEFT = 0.07
_WIDTH = 0.86
_LINE = 0.0165
_SMALL_LINE = 0.0105
_MOST_ON_A_PAGE = 4
# The corners of masks are listed beneath each sketch, which leaves room for one row of sketches.
_MOST_WITH_MASKS = 2
_MOST_ITEMS = 12
# A site's map shows its views out to this many metres, and so many more.
_FARTHEST = 120
_MARGIN = 12
_GREY = "0.35"
_NOTE = (
    "Azimuths are clockwise from true north, not magnetic north, and tilt is below the horizontal. "
    "The slack is how far a camera may be off its azimuth, with nothing lost and no private "
    "place shown. A sketch shows level "
    "ground with a 5 m grid, orange where it is watched and blue where it is covered. People of "
    "true size stand at targets that the camera must see. Buildings of unknown height are "
    "drawn 15 m tall. Purple is a masked privacy zone on a map, and its mask in a sketch."
)
_MASKS = (
    "The purple shapes are privacy masks. Check them on the live image.\n"
    "Corners are in % of the image: from the left, and from the top."
)


def write_sheets(plan: PlanTables, path: Path, progress: Progress | None = None) -> None:
    """Write the PDF, with its text as text in whatever script."""
    listed = schedule.table(plan)
    settings = prose.facts(plan)[1]
    texts = [*listed[["name", "model", "place", "mount"]].stack().dropna()]
    texts += [settings.title, settings.credit, settings.currency]
    style = {
        "font.family": families_for(filter(None, texts)),
        "font.size": 9,
        "pdf.fonttype": 42,
        "text.parse_math": False,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings(), PdfPages(path) as pdf:  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")
        pdf.infodict()["Title"] = settings.title or "Camera plan"
        sheets = _Sheets(plan, listed)
        for done, page in enumerate(sheets.pages(), 1):
            pdf.savefig(page)
            if progress:
                progress(done / sheets.count, "Drawing the sheets")


class _Sheets:
    def __init__(self, plan: PlanTables, listed: pd.DataFrame) -> None:
        self.plan = plan
        self.listed = listed
        self.plane = Plane(plan)
        self.summary, self.settings = prose.facts(plan)
        self.painter = MapPainter(plan, self.plane)
        self.sketcher = Sketcher(plan, self.plane, self.settings.constant(Settings.face_height))
        # The two sides of a fence are one site, and a camera that was moved away is on another.
        keys = pd.DataFrame((self.plane.cameras / 2).round()).assign(
            site=self.listed["site_id"].to_numpy()
        )
        ids = listed["camera_id"].to_numpy()
        sites = keys.groupby([0, 1, "site"], dropna=False).indices.values()
        sites = sorted(sites, key=lambda rows: ids[rows].min())
        self.groups: list[Array] = []
        for rows in sites:
            has_masks = any(totals.masks_of(plan, camera_id) for camera_id in ids[rows])
            most = _MOST_WITH_MASKS if has_masks else _MOST_ON_A_PAGE
            self.groups += [rows[i : i + most] for i in range(0, len(rows), most)]
        self.views = pd.DataFrame(
            shapely.bounds(self.plane.shapes(plan.views)), plan.views["camera_id"]
        )
        self.count = len(self.groups) + 1
        # Making axes is slow, so the sites' pages share one figure, with a map and the sketches.
        self.sheet = Figure(figsize=_A4)
        self.map = self.sheet.add_axes((_LEFT, 0.555, _WIDTH, 0.33))
        self.sketches = [
            self.sheet.add_axes((0, 0, 1, 1), anchor="N") for _ in range(_MOST_ON_A_PAGE)
        ]

    def pages(self) -> Iterator[Figure]:
        yield self._overview(f"1 / {self.count}")
        with_following = zip_longest(self.groups, self.groups[1:])
        with ThreadPoolExecutor(1) as thread:
            for number, (rows, following) in enumerate(with_following, 2):
                page = self._site(rows, f"{number} / {self.count}")
                # The next page's sketches are rendered while this page is written.
                if following is not None:
                    self.sketcher.begin(following, thread)
                yield page

    def _blank_sheet(self) -> Figure:
        drawn = [*self.sheet.texts, *self.sheet.artists]
        for ax in self.sheet.axes:
            drawn += [*ax.patches, *ax.lines, *ax.collections, *ax.texts, *ax.artists, *ax.images]
            ax.set_visible(ax is self.map)
        for artist in drawn:
            artist.remove()
        return self.sheet

    def _headed(self, page: Figure, heading: str, number: str) -> Figure:
        title = self.settings.title or prose.kind_of(self.summary)
        page.text(_LEFT, 0.962, _cut(title, 70), color=palette.SIGHT, size=10)
        page.text(_LEFT + _WIDTH, 0.962, self.summary.date or "", color=_GREY, ha="right")
        page.text(
            _LEFT, 0.95, "\n".join(textwrap.wrap(heading, 62, max_lines=2)), size=14, va="top"
        )
        credit = f"Data: {self.settings.credit}" if self.settings.credit else ""
        page.text(_LEFT, 0.025, _cut(credit, 110), color=_GREY, size=7.5)
        page.text(_LEFT + _WIDTH, 0.025, number, color=_GREY, size=7.5, ha="right")
        return page

    def _overview(self, number: str) -> Figure:
        page = self._headed(
            Figure(figsize=_A4), prose.headline(self.summary, self.settings), number
        )
        ax = page.add_axes((_LEFT, 0.41, _WIDTH, 0.49))
        self.painter.draw(ax, _widened(self.plane.extent(), 0.49), numbers=True, legend=True)
        bill = totals.bill_of_materials(self.plan.cameras, self.listed["mount"], self.plan.trenches)
        money = partial(prose.money, currency=self.settings.currency)
        rows = [["Bill of materials", "Count", "Each", "Total"]]
        for item, each, count, total in bill[:_MOST_ITEMS].itertuples(index=False):
            rows.append([_cut(item, 48), f"{count:,}", money(each), money(total)])
        if len(rest := bill[_MOST_ITEMS:]):
            rows.append(["Other items", "", "", money(rest["total"].sum())])
        if self.summary.cost is None:
            rows = [row[:2] for row in rows]
        else:
            rows.append(["In all", "", "", money(self.summary.cost)])
        if len(bill):
            bottom = _table(page, rows, 0.33, 0.4)
            page.text(_LEFT, bottom, prose.left_out(self.summary), color=_GREY, size=7.5)
        page.text(_LEFT, 0.045, textwrap.fill(_NOTE, 130), color=_GREY, size=7.5)
        return page

    def _around(self, rows: Array) -> Array:
        """Give the box round a site and its views, with a margin."""
        place = self.plane.cameras[rows[0]]
        views = self.views.reindex(self.listed["camera_id"].iloc[rows]).dropna().to_numpy()
        corners = np.r_[views.reshape(-1, 2), [place]].clip(place - _FARTHEST, place + _FARTHEST)
        return np.r_[corners.min(axis=0) - _MARGIN, corners.max(axis=0) + _MARGIN]

    def _site(self, rows: Array, number: str) -> Figure:
        cameras = self.listed.iloc[rows]
        first = cameras.iloc[0]
        heading = f"Camera{'s' * (len(rows) > 1)} {', '.join(map(str, cameras['camera_id']))}"
        where = dict.fromkeys(first[["name", "place"]].dropna())
        page = self._headed(
            self._blank_sheet(), f"{heading}: {', '.join(where) or 'position and aim'}", number
        )
        if "latitude" in first:
            position = (
                f"Latitude {first['latitude']:.6f}, longitude {first['longitude']:.6f} (WGS 84)"
            )
        else:
            position = f"x {first['x']:.2f} m, y {first['y']:.2f} m"
        site = None if pd.isna(first["site_id"]) else f"Site {first['site_id']}"
        facts = pd.Series([first["mount"], site, position]).dropna()
        page.text(_LEFT, 0.895, _cut("  ·  ".join(facts), 115))
        idle = cameras["camera_id"][self.plan.cameras["n_targets"].to_numpy()[rows] == 0]
        if len(idle):
            ids = ", ".join(map(str, idle))
            warning = f"Check before installing: no target is in view of camera {ids}."
            page.text(_LEFT, 0.913, warning, color=palette.ALERT, weight="bold")
        self.painter.draw(self.map, _widened(self._around(rows), 0.33), numbers=True, only=rows)
        bottom = _table(page, _specification(cameras), 0.53, 0.2) - 0.01

        columns = 1 if len(rows) == 1 else 2
        lines = math.ceil(len(rows) / columns)
        wide = _WIDTH / columns
        tall = (bottom - 0.045) / lines
        for k, row in enumerate(rows):
            camera = self.plan.cameras.iloc[row]
            if pd.isna(camera["azimuth"]) and camera["fov"] < 360:
                continue
            masks = totals.masks_of(self.plan, camera["camera_id"])[:MOST_MASKS]
            left = _LEFT + k % columns * (wide + 0.01)
            foot = bottom - (k // columns + 1) * tall
            # The corners are listed beneath the sketch.
            listing = _SMALL_LINE * (len(masks) + 2) * bool(masks)
            box = (left, foot + listing, wide - 0.01 * (columns - 1), tall - 0.03 - listing)
            ax = self.sketches[k]
            ax.set(position=box, visible=True)
            self.sketcher.draw(ax, row)
            ax.set_title(f"What camera {camera['camera_id']} should show", loc="left", size=9, y=1)
            _list_masks(ax, masks)
        return page


def _list_masks(ax: Axes, masks: list[shapely.Polygon]) -> None:
    """Outline and number the masks on a sketch, and give their corners beneath it."""
    said = [_MASKS] if masks else []
    for number, mask in enumerate(masks, 1):
        drawn = shapely.transform(mask, lambda xy: (2 * xy - 1) * [1, -1])
        ax.plot(*shapely.get_coordinates(drawn).T, color="white", linewidth=0.6)
        x, y = shapely.get_coordinates(drawn.centroid)[0].clip(-0.93, 0.93)
        ax.text(x, y, str(number), color="white", weight="bold", ha="center", va="center")
        said.append(f"Mask {number}: {totals.corners_in_words(mask)}")
    ax.annotate(
        "\n".join(said), (0, 0), (0, -4), "axes fraction", "offset points", size=7, va="top"
    )


def _specification(cameras: pd.DataFrame) -> list[list[str]]:
    def row(label: str, column: str, form: str) -> list[str]:
        return [label, *("–" if pd.isna(v) else form.format(v) for v in cameras[column])]

    slack = ["–" if pd.isna(v) else schedule.slack_text(v) for v in cameras["aim_slack"]]
    models = ["–" if pd.isna(v) else _cut(v, 72 // len(cameras)) for v in cameras["model"]]
    cabling = []
    if "hub_id" in cameras:
        cabling = [row("Hub", "hub_id", "{}"), row("Cable to the hub", "cable_length", "{:.0f} m")]
    return [
        row("", "camera_id", "Camera {}"),
        ["Work", *cameras["kind"].map(schedule.WORK).str.capitalize()],
        ["Model", *models],
        ["Field of view", *(f"{amount(fov)}°" for fov in cameras["fov"])],
        row("Height", "height", "{:.2f} m"),
        row("Azimuth", "azimuth", "{:.1f}°"),
        row("Tilt", "tilt", "{:.1f}°"),
        ["Aim slack", *slack],
        *cabling,
    ]


def _table(page: Figure, rows: list[list[str]], top: float, first_width: float) -> float:
    """Write rows of cells under a heading row, and give where they end."""
    step = (_WIDTH - first_width) / (len(rows[0]) - 1)
    for number, cells in enumerate(rows):
        y = top - number * _LINE
        for column, cell in enumerate(cells):
            x = _LEFT + (first_width + step * (column - 1) if column else 0)
            page.text(x, y, cell, weight="bold" if number == 0 else "normal")
        rule = matplotlib.lines.Line2D(
            [_LEFT, _LEFT + _WIDTH], [y - 0.005] * 2, color="0.85", linewidth=0.5
        )
        page.add_artist(rule)
    return top - len(rows) * _LINE


def _widened(box: Array, height: float) -> Array:
    """Widen a box on the ground to the shape of a map of the page's width."""
    shape = np.array([_WIDTH * _A4[0], height * _A4[1]])
    half = shape * ((box[2:] - box[:2]) / shape).max() / 2
    middle = (box[:2] + box[2:]) / 2
    return np.r_[middle - half, middle + half]


def _cut(text: str, length: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"
